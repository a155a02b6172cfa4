/* Connects the page's events and Dash's callbacks (components/page/callbacks.py), then starts Dash. */

import { actions, doAsGiven } from "./actions.js";
import { listenToCursors } from "./cursor.js";
import { fired, remember, set } from "./dash.js";
import { change, chooseSheet, forgetDate, load, offScreen, openLink, pickWindow, typeDate } from "./data.js";
import { listenToFields, whenRead } from "./fields.js";
import { highlight, showFrame, windowDates } from "./figures.js";
import { selectedInFigure, selectedInGrid } from "./grid.js";
import { changed, controlId, goTo, revealSection, showSetting } from "./page.js";
import { takeFiles } from "./replace.js";
import { query, seriesTab, state, values } from "./state.js";
import { chooseReading, showExposure, weightsTyped } from "./weights.js";

function userChanges() {
  return fired().filter(([id, value]) => remember(id, value) && state.series);
}

const callbacks = {
  start(manifest) {
    state.manifest = manifest;
    for (const { default: usual, kind, controls } of Object.values(manifest.settings)) {
      for (const key of controls) remember(controlId(kind, key), kind === "series" ? [] : usual);
    }
    for (const [tab, { views }] of Object.entries(manifest.panels)) {
      state.views[tab] = views[0];
      remember({ type: "view", key: tab }, views[0]);
    }
    state.tab = seriesTab();
    for (const id of ["tabs", "tab-menu"]) remember(id, state.tab);
    window.addEventListener("popstate", () => openLink(location.search, history.state?.top));
    openLink(location.search);
  },

  navigated() {
    const changes = userChanges();
    for (const [id, value] of changes) {
      if (id.type === "section") goTo(state.tab, value ?? id.key);
      else if (id.key) goTo(id.key, value);
      else goTo(value, state.views[value]);
    }
    if (changes.length) changed();
    if (changes.some(([id]) => id.type === "section")) revealSection();
  },

  settingChanged() {
    const changes = userChanges();
    for (const [{ key }, value] of changes) {
      const [name] = key.split("@");
      state.settings[name] = value === "" ? null : value;
      showSetting(name, key);
    }
    if (changes.length) changed();
  },

  dataChanged() {
    const edits = {};
    for (const [id, value] of userChanges()) {
      if (id.key) edits[id.key] = value === "auto" && id.key !== "column" ? null : value;
      else if (value) return load({ src: value }, offScreen());
    }
    if (edits.sheet) chooseSheet(edits.sheet);
    else if (Object.keys(edits).length) change(edits);
  },

  readingChosen() {
    const changes = userChanges();
    for (const [{ key }, value] of changes) chooseReading(key, value);
    if (changes.length) showExposure();
  },

  rangeSelected() {
    for (const [, axes] of fired()) {
      const [start, end] = [0, 1].map((i) => axes?.[`xaxis.range[${i}]`]?.slice?.(0, 10));
      const narrowed = state.series?.spec.start || state.series?.spec.end;
      if (start && end) change({ start, end }, { dragged: true });
      else if (axes?.["xaxis.autorange"] && narrowed) change({ start: null, end: null });
    }
  },

  windowPicked() {
    for (const [, click] of fired()) if (click) pickWindow(windowDates(click.points[0].x));
  },

  rowsSelected() {
    for (const [, rows] of fired()) selectedInGrid(rows);
  },

  pointsPicked() {
    for (const [, picked] of fired()) if (picked) selectedInFigure(picked.points);
  },

  playerMoved() {
    for (const [, index] of fired()) showFrame(index);
  },

  menuToggled(opened) {
    set("shell", { navbar: { width: 280, breakpoint: "md", collapsed: { mobile: !opened } } });
  },
};

/* Under its term, and inside the window. */
function placeMeaning(term) {
  const { left, bottom } = term.getBoundingClientRect();
  term.style.setProperty("--term-top", `${bottom + 4}px`);
  term.style.setProperty("--term-left", `${Math.max(8, Math.min(left, innerWidth - 306))}px`);
}

function takeFile(event) {
  const files = [...((event.dataTransfer ?? event.target).files ?? [])];
  if (!files.length) return;
  if (event.type === "drop") event.preventDefault();
  else setTimeout(() => Object.assign(event.target, { value: "" })); // so that the same file can be chosen again
  takeFiles(files);
}

/* Heard before Dash, so that the server works while the page is redrawn. The arrow keys click too. */
function tabClicked({ target }) {
  const tab = target.closest("[role=tab]")?.dataset.tab;
  if (!tab || !remember("tabs", tab) || !state.series) return;
  goTo(tab, state.views[tab]);
  changed();
}

function typed(name, value, key) {
  if (!state.series) return;
  if (name in state.manifest.data) return typeDate(name, value);
  state.settings[name] = value;
  showSetting(name, key);
  changed();
}

/* So that a new tab, or a copied address, gets every setting as it is now. */
function completeLink({ target }) {
  const link = target.closest?.("a[data-action=go]");
  if (link) link.search = query({ ...values(), tab: link.dataset.tab, view: link.dataset.view });
}

listenToFields(typed, forgetDate);
listenToCursors();
for (const name of ["pointerover", "focusin"]) document.addEventListener(name, completeLink);
// Before the click changes the page, whose height the browser needs to restore the position by itself.
document.addEventListener("click", () => history.replaceState({ top: scrollY }, ""), true);
document.addEventListener("click", tabClicked, true);
document.addEventListener("click", (event) => {
  const target = event.target.closest("[data-action]");
  if (!target || !(state.series || target.dataset.action === "cancel")) return;
  if (target.href && (event.ctrlKey || event.metaKey || event.shiftKey)) return; // a new tab or window
  event.preventDefault();
  if (target.dataset.action === "cancel") actions.cancel();
  else whenRead(() => (actions[target.dataset.action] ?? doAsGiven)(target));
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.id === "ticker") actions.ticker();
  if (event.key === "Enter" && event.target.id === "benchmark-ticker") actions["benchmark-ticker"]();
});
for (const [name, on] of Object.entries({ mouseover: true, focusin: true, mouseout: false, focusout: false })) {
  document.addEventListener(name, ({ target, relatedTarget }) => {
    if (on && target.matches?.(".term")) placeMeaning(target);
    const statement = target.closest?.("[data-evidence]");
    if (statement && !statement.contains(relatedTarget)) highlight(statement, on);
  });
}
document.addEventListener("input", ({ target }) => target.matches("#weights-text, #weights-sum") && weightsTyped());
document.addEventListener("change", takeFile, true);
document.addEventListener("drop", takeFile, true);
document.addEventListener("dragover", (event) => event.preventDefault());

window.dash_clientside ??= {};
window.dash_clientside.momentscope = callbacks;
new window.DashRenderer();

/* Bringing the controls, the visible parts and the link into line with the state. */

import { notice, setControl, setStyleSheet } from "./dash.js";
import { showField } from "./fields.js";
import { refresh, whenShown } from "./results.js";
import { hostOf, identity, isDefault, isReplaceable, placedValues, query, state, visibleViews } from "./state.js";
import { deleteToken } from "./uploads.js";

const BLANKS = { series: [], column: null, source: null };

export function controlId(kind, key) {
  return { type: kind === "flag" ? "flag" : "setting", key };
}

/* A setting has a control in each tab that uses it. `except` is the one being typed in. */
export function showSetting(name, except) {
  const { kind, typed, controls } = state.manifest.settings[name];
  if (kind === "slider" && state.settings[name] === null) return; // the view's answer places it
  const value = state.settings[name] ?? (kind in BLANKS ? BLANKS[kind] : "");
  for (const key of controls.filter((key) => key !== except)) {
    if (typed) showField(key, state.settings[name]);
    else setControl(controlId(kind, key), value, kind === "flag" ? "checked" : "value");
  }
}

export function setSetting(name, value) {
  state.settings[name] = value ?? state.manifest.settings[name].default;
  showSetting(name);
}

/* Sets back what was chosen for other data than those now on screen. `before` is their earlier `identity()`.
 * Gives the labels of the settings that the person had changed. */
export function setBackSince(before) {
  const now = identity();
  const labels = [];
  for (const [name, { label, chosenFor }] of Object.entries(state.manifest.settings)) {
    if (chosenFor.every((part) => before[part] === now[part])) continue;
    if (!isDefault(name, state.settings[name])) labels.push(label);
    setSetting(name, null);
  }
  return labels;
}

/* A narrow page has a menu in place of the tabs. Setting it takes Dash as long as a tab does, so it waits to be seen. */
function showMenu() {
  if (state.tab && document.querySelector(".tab-menu")?.offsetParent) setControl("tab-menu", state.tab);
}
new ResizeObserver(showMenu).observe(document.body);

export function goTo(tab, view) {
  const { views, together } = state.manifest.panels[tab];
  state.tab = tab;
  state.views[tab] = views.includes(view) ? view : views[0];
  showMenu();
  setControl("tabs", tab);
  if (together) return;
  const chosen = state.views[tab];
  setControl({ type: "view", key: tab }, hostOf(chosen));
  for (const section of views.filter((key) => hostOf(key) !== key)) {
    const key = hostOf(section);
    setControl({ type: "section", key }, chosen !== key && hostOf(chosen) === key ? chosen : null);
  }
}

/* Scrolls to the open section, once the view above it has its height. */
export function revealSection() {
  const section = state.views[state.tab];
  if (hostOf(section) === section) return;
  const fold = document.getElementById(`lead-${section}`).closest(".mantine-Accordion-item");
  whenShown(hostOf(section), () => fold.scrollIntoView());
}

function showParts() {
  const { views, settings } = state.manifest;
  const visible = visibleViews();
  const offered = visible.flatMap((view) => views[view].controls);
  const controls = offered.filter((key) => {
    const [other, allowed] = settings[key]?.when ?? [];
    return !offered.includes(other) || allowed.includes(state.settings[other]);
  });
  const own = controls.filter((key) => key !== "filter" && key !== "seed");
  const source = state.series.spec.src;
  const optional = {
    "#unfiltered": state.settings.filter !== "raw" && !controls.includes("filter"),
    "#column-box": state.series.choices.length > 1,
    "#sheet-box": state.series.sheets.length > 1,
    "#kind-box": /^(upload|ticker):/.test(source),
    "#file-overrides": source.startsWith("upload:"),
    "#replace-box": isReplaceable(),
    "#delete-box": deleteToken(source),
  };
  const { inSection } = views[visible.at(-1)];
  const cards = { "": own.filter((key) => !inSection.includes(key)), [visible.at(-1)]: inSection };
  for (const [owner, keys] of Object.entries(cards)) {
    optional[`.controls[data-owner="${owner}"]`] = keys.length > 0;
    optional[`.controls[data-owner="${owner}"] .advanced`] = keys.some((key) => settings[key]?.advanced);
  }
  const shown = [
    `.sections[data-of="${visible[0]}"]`,
    ...visible.map((view) => `.slot[data-slot="${view}"]`),
    ...own.filter((key) => settings[key]?.kind !== "slider").map((key) => `.control[data-control="${key}"]`),
    ...Object.keys(optional).filter((selector) => optional[selector]),
  ];
  const toggle = own.length ? " .settings-toggle { --toggle: block; }" : "";
  setStyleSheet("parts", `${shown.join(",")} { display: var(--shown, block); }${toggle}`);
}

/* `history` is how the address bar follows: "pushState", "replaceState", or null to leave it as it is. */
export function changed(history = "pushState") {
  const search = `?${query(placedValues())}`;
  if (history && search !== location.search) {
    window.history[history](history === "replaceState" ? window.history.state : null, "", search);
  }
  notice(null);
  showParts();
  refresh();
}

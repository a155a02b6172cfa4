/* Bringing the controls, the visible parts and the link into line with the state. */

import { setControl, setStyleSheet } from "./dash.js";
import { refresh } from "./results.js";
import { query, state, values, visibleViews } from "./state.js";
import { deleteToken } from "./uploads.js";

const BLANKS = { series: [], date: null, column: null };

export function controlId(kind, key) {
  return { type: kind === "flag" ? "flag" : "setting", key };
}

/* A setting has a control in each tab that uses it. `except` is the one being typed in. */
export function showSetting(name, except) {
  const { kind, controls } = state.manifest.settings[name];
  if (kind === "slider" && state.settings[name] === null) return; // the view's answer places it
  const value = state.settings[name] ?? (kind in BLANKS ? BLANKS[kind] : "");
  for (const key of controls) {
    if (key !== except) setControl(controlId(kind, key), value, kind === "flag" ? "checked" : "value");
  }
}

export function setSetting(name, value) {
  state.settings[name] = value ?? state.manifest.settings[name].default;
  showSetting(name);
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
  if (!together) setControl({ type: "view", key: tab }, state.views[tab]);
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
    ".card.controls": own.length > 0,
    ".controls .advanced": own.some((key) => settings[key]?.advanced),
    "#unfiltered": state.settings.filter !== "raw" && !controls.includes("filter"),
    "#column-box": state.series.choices.length > 1,
    "#sheet-box": state.series.sheets.length > 1,
    "#kind-box": /^(upload|ticker):/.test(source),
    "#file-overrides": source.startsWith("upload:"),
    "#delete-box": deleteToken(source),
  };
  const shown = [
    ...visible.map((view) => `.slot[data-slot="${view}"]`),
    ...own.filter((key) => settings[key]?.kind !== "slider").map((key) => `.control[data-control="${key}"]`),
    ...Object.keys(optional).filter((selector) => optional[selector]),
  ];
  const toggle = own.length ? " .settings-toggle { --toggle: block; }" : "";
  setStyleSheet("parts", `${shown.join(",")} { display: var(--shown, block); }${toggle}`);
}

/* `history` is how the address bar follows: "pushState", "replaceState", or null to leave it as it is. */
export function changed(history = "pushState") {
  const place = { tab: state.tab };
  if (!state.manifest.panels[state.tab].together) place.view = state.views[state.tab];
  const search = `?${query({ ...values(), ...place })}`;
  if (history && search !== location.search) window.history[history](null, "", search);
  showParts();
  refresh();
}

/* What the page shows, which is exactly what its link holds. */

export const state = {
  manifest: null, // the server's description of tabs, views and settings
  series: null, // its description of the series on screen
  settings: {},
  tab: null,
  views: {}, // the chosen view of each tab, or its open section
};

export function isDefault(key, value) {
  return value === null || value === undefined || value.length === 0 || value === state.manifest.settings[key].default;
}

/* The data settings, and those of `keys` that are not at their defaults. */
export function values(keys = Object.keys(state.manifest.settings)) {
  const chosen = keys.filter((key) => !isDefault(key, state.settings[key]));
  return { ...state.series.spec, ...Object.fromEntries(chosen.map((key) => [key, state.settings[key]])) };
}

/* All that a link holds. */
export function placedValues() {
  const place = { tab: state.tab };
  if (!state.manifest.panels[state.tab].together) place.view = state.views[state.tab];
  return { ...values(), ...place };
}

/* A list stays the same whichever of its series is on screen, but follows the side bar's period and the answers. */
export function listValues() {
  const period = Object.entries(state.series.spec).filter(([key]) => state.manifest.ofEverySeries.includes(key));
  return { ...Object.fromEntries(period), list: state.settings.list ?? state.series.list };
}

/* What settings of the data are chosen for. Each one's `chosenFor` names some of these parts. */
export function identity() {
  const { list, freq } = listValues();
  return { ...state.series.identity, list, list_period: freq };
}

export function viewValues(view) {
  const { inputs, ofList } = state.manifest.views[view];
  if (!ofList) return values(inputs);
  const own = Object.entries(values(inputs)).filter(([key]) => inputs.includes(key));
  return { ...Object.fromEntries(own), ...listValues() };
}

export function query(values) {
  const pairs = Object.entries(values).flatMap(([key, value]) => [value].flat().map((item) => [key, item]));
  return new URLSearchParams(pairs).toString().replaceAll("%3A", ":");
}

/* The view that a section lies within. Any other view is its own. */
export const hostOf = (view) => state.manifest.views[view].within || view;

export function visibleViews() {
  const panel = state.manifest.panels[state.tab];
  const isWanted = (view) => !state.manifest.views[view].needs || state.settings[state.manifest.views[view].needs];
  if (panel.together) return panel.views.filter(isWanted);
  const chosen = state.views[state.tab];
  return hostOf(chosen) === chosen ? [chosen] : [hostOf(chosen), chosen];
}

/* An answer names its flaw, so it may go on to another series. A repair that has only a date may not. */
export function answersIn(fix = "") {
  const entries = fix.split(",");
  return entries.filter((entry) => entry.includes("@")).join(",") || null;
}

/* The data settings that were the reader's guesses, and not the user's choices. */
export function guessed(spec) {
  return spec.guessed?.split("-") ?? [];
}

/* Whether what is on screen comes from files, which later ones can replace. */
export function isReplaceable() {
  return /upload:|@/.test(state.tab === listTab() ? listValues().list : state.series.spec.src);
}

/* The tab that opens a single series, and the one that shows a list. */
export const seriesTab = () => Object.keys(state.manifest.panels)[0];
export const listTab = () => Object.keys(state.manifest.panels).find((tab) => state.manifest.panels[tab].ofList);

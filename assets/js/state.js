/* What the page shows, which is exactly what its link holds. */

export const state = {
  manifest: null, // the server's description of tabs, views and settings
  series: null, // its description of the series on screen
  settings: {},
  tab: null,
  views: {}, // the chosen view of each tab
};

function isDefault(key, value) {
  return value === null || value === undefined || value.length === 0 || value === state.manifest.settings[key].default;
}

/* The data settings, and those of `keys` that are not at their defaults. */
export function values(keys = Object.keys(state.manifest.settings)) {
  const chosen = keys.filter((key) => !isDefault(key, state.settings[key]));
  return { ...state.series.spec, ...Object.fromEntries(chosen.map((key) => [key, state.settings[key]])) };
}

export function query(values) {
  const pairs = Object.entries(values).flatMap(([key, value]) => [value].flat().map((item) => [key, item]));
  return new URLSearchParams(pairs).toString().replaceAll("%3A", ":");
}

export function visibleViews() {
  const panel = state.manifest.panels[state.tab];
  return panel.together ? panel.views : [state.views[state.tab]];
}

/* The data settings that were the reader's guesses, and not the user's choices. */
export function guessed(spec) {
  return spec.guessed?.split("-") ?? [];
}

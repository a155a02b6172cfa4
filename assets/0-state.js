/* What the page shows, and its link. Dash loads assets in name order, so this comes first. */
"use strict";

const MS = {
  manifest: null,
  series: null, // the server's description of the series on screen
  settings: {},
  tab: null,
  views: {}, // the chosen view of each tab
  known: {}, // each control's last value, which tells a user's change from the echo of our own

  set: (id, props) => window.dash_clientside.set_props(id, props),

  setControl(id, value, prop = "value") {
    const name = MS.name(id);
    if (JSON.stringify(MS.known[name] ?? null) === JSON.stringify(value ?? null)) return;
    MS.known[name] = value;
    MS.set(id, { [prop]: value });
  },

  name: (id) => (typeof id === "string" ? id : `${id.type}:${id.key}`),

  /* The [id, value] of each input that fired the running callback. */
  fired() {
    return window.dash_clientside.callback_context.triggered
      .filter(({ prop_id }) => prop_id !== ".")
      .map(({ prop_id, value }) => {
        const id = prop_id.slice(0, prop_id.lastIndexOf("."));
        return [id.startsWith("{") ? JSON.parse(id) : id, value];
      });
  },

  userChanges() {
    return MS.fired().filter(([id, value]) => {
      const changed = JSON.stringify(MS.known[MS.name(id)] ?? null) !== JSON.stringify(value ?? null);
      MS.known[MS.name(id)] = value;
      return changed && MS.series;
    });
  },

  element: (type, props) => ({ namespace: "dash_html_components", type, props }),

  isDefault(key, value) {
    return value === null || value === undefined || value.length === 0 || value === MS.manifest.settings[key].default;
  },

  /* The data settings and those of `keys` that are not at their defaults. */
  values(keys = Object.keys(MS.manifest.settings)) {
    const chosen = keys.filter((key) => !MS.isDefault(key, MS.settings[key]));
    return { ...MS.series.spec, ...Object.fromEntries(chosen.map((key) => [key, MS.settings[key]])) };
  },

  query(values) {
    const pairs = Object.entries(values).flatMap(([key, value]) => [value].flat().map((item) => [key, item]));
    return new URLSearchParams(pairs).toString().replaceAll("%3A", ":");
  },

  visibleViews() {
    const panel = MS.manifest.panels[MS.tab];
    return panel.together ? panel.views : [MS.views[MS.tab]];
  },

  setSetting(key, value) {
    MS.settings[key] = value ?? MS.manifest.settings[key].default;
    MS.showSetting(key);
  },

  /* A setting has a control in each tab that uses it. `except` is the one being typed in. */
  showSetting(name, except) {
    const { kind, controls } = MS.manifest.settings[name];
    const blank = { series: [], date: null, column: null }[kind];
    for (const key of controls.filter((key) => key !== except)) {
      if (kind === "flag") MS.setControl({ type: "flag", key }, MS.settings[name], "checked");
      else MS.setControl({ type: "setting", key }, MS.settings[name] ?? (blank === undefined ? "" : blank));
    }
  },

  goTo(tab, view) {
    const { views, together } = MS.manifest.panels[tab];
    MS.tab = tab;
    MS.views[tab] = views.includes(view) ? view : views[0];
    MS.setControl("tabs", tab);
    if (!together) MS.setControl({ type: "view", key: tab }, MS.views[tab]);
  },

  /* Bring the link, the visible parts and the results into line with the state. */
  changed(history = "pushState") {
    const place = MS.manifest.panels[MS.tab].together ? { tab: MS.tab } : { tab: MS.tab, view: MS.views[MS.tab] };
    const search = `?${MS.query({ ...MS.values(), ...place })}`;
    if (search !== location.search) window.history[history](null, "", search);
    MS.showParts();
    MS.results.refresh();
  },

  /* One style sheet decides what is visible, which spares React a redraw of every control. */
  sheet(name, css) {
    const id = `sheet-${name}`;
    const sheet = document.getElementById(id) ?? document.head.appendChild(Object.assign(document.createElement("style"), { id }));
    if (sheet.textContent !== css) sheet.textContent = css;
  },

  showParts() {
    const { views, settings } = MS.manifest;
    const visible = MS.visibleViews();
    const offered = visible.flatMap((view) => views[view].controls);
    const applies = (key) => {
      const [other, values] = settings[key]?.when ?? [];
      return !offered.includes(other) || values.includes(MS.settings[other]);
    };
    const controls = offered.filter(applies);
    const own = controls.filter((key) => key !== "filter" && key !== "seed");
    const source = MS.series.spec.src;
    const shown = [
      ...visible.map((view) => `.slot[data-slot="${view}"]`),
      ...own.map((key) => `.control[data-control="${key}"]`),
      own.length && ".card.controls",
      own.some((key) => settings[key]?.advanced) && ".controls .advanced",
      MS.settings.filter !== "raw" && !controls.includes("filter") && "#unfiltered",
      MS.series.choices.length > 1 && "#column-box",
      MS.series.sheets.length > 1 && "#sheet-box",
      source.startsWith("upload:") && "#file-overrides",
      MS.data.token(source) && "#delete-box",
    ];
    MS.sheet("parts", `${shown.filter(Boolean).join(",")} { display: var(--shown, block); }`);
  },
};

window.dash_clientside = window.dash_clientside ?? {};
window.dash_clientside.momentscope = {
  start(manifest) {
    MS.manifest = manifest;
    for (const { default: usual, kind, controls } of Object.values(manifest.settings)) {
      for (const key of controls) MS.known[`${kind === "flag" ? "flag" : "setting"}:${key}`] = usual ?? { series: [], ints: "" }[kind];
    }
    for (const [tab, panel] of Object.entries(manifest.panels)) MS.known[`view:${tab}`] = MS.views[tab] = panel.views[0];
    MS.known.tabs = MS.tab = Object.keys(manifest.panels)[0];
    window.addEventListener("popstate", () => MS.data.request({ link: location.search }));
    MS.data.request({ link: location.search });
  },

  navigated() {
    const changes = MS.userChanges();
    for (const [id, value] of changes) {
      if (id === "tabs") MS.tab = value;
      else MS.views[id.key] = value;
    }
    if (changes.length) MS.changed();
  },

  settingChanged() {
    const changes = MS.userChanges();
    for (const [{ key }, value] of changes) {
      const [name] = key.split("@");
      MS.settings[name] = value === "" ? null : value;
      MS.showSetting(name, key);
    }
    if (changes.length) MS.changed();
  },

  menuToggled(opened) {
    MS.set("shell", { navbar: { width: 280, breakpoint: "md", collapsed: { mobile: !opened } } });
  },
};

/* Choosing a series. The one on screen stays until the server has read its successor. */
"use strict";

MS.data = {
  count: 0,
  wanted: null,
  fresh: null, // an upload that has not yet been read successfully
  freshName: "",
  labels: {}, // names of the series kept for comparison

  request(wanted) {
    MS.data.wanted = { ...wanted, id: ++MS.data.count };
    MS.data.busy(true);
    MS.set("wanted", { data: MS.data.wanted });
  },

  busy(state) {
    document.body.toggleAttribute("data-loading", state);
  },

  load(spec) {
    const given = Object.entries(spec).filter(([, value]) => value !== null && value !== "" && value !== undefined);
    MS.data.request({ spec: Object.fromEntries(given), compare: MS.settings.compare });
  },

  /* Build on a change that is still on its way, so that two quick ones both take effect. */
  change(changes) {
    const pending = document.body.hasAttribute("data-loading") && MS.data.wanted.spec;
    MS.data.load({ ...(pending || MS.series.spec), ...changes });
  },

  message(title, body, colour = "orange") {
    const props = { title, children: body, color: colour, withCloseButton: true, closeButtonLabel: "Dismiss", hide: false, role: "group" };
    const alert = title ? { namespace: "dash_mantine_components", type: "Alert", props: { ...props, key: `${Math.random()}` } } : null;
    MS.set("message", { children: alert });
    MS.set("reading-error", { children: alert });
    if (title) {
      MS.set("burger", { opened: false });
      window.scrollTo(0, 0);
    }
  },

  token(source, value) {
    try {
      if (value === null) localStorage.removeItem(source);
      else if (value) localStorage.setItem(source, value);
      return localStorage.getItem(source);
    } catch {
      return null; // storage is switched off
    }
  },

  async send(address, options) {
    const response = await fetch(address, options).catch(() => {
      throw new Error("The server cannot be reached. Check that it is running, and try again.");
    });
    if (response.ok) return response;
    const body = await response.json().catch(() => ({}));
    throw new Error(body.error ?? `The server refused the request (status ${response.status}).`);
  },

  async upload(file, name) {
    const turn = ++MS.data.count;
    try {
      const limit = MS.manifest.maxBytes;
      if (file.size > limit) {
        throw new Error(`The file is ${Math.ceil(file.size / 1e6)} MB, over the limit of ${limit / 1e6} MB. Keep only the dates and the column you need.`);
      }
      if (!file.size) throw new Error("The file is empty.");
      MS.data.busy(true);
      const response = await MS.data.send("uploads", { method: "POST", body: file, headers: { "X-File-Name": encodeURIComponent(name) } });
      const { id, token } = await response.json();
      MS.data.token(`upload:${id}`, token);
      MS.data.discardFresh();
      MS.data.fresh = `upload:${id}`;
      MS.data.freshName = name;
      if (turn === MS.data.count) MS.data.load({ src: MS.data.fresh });
    } catch (error) {
      MS.data.busy(false);
      MS.data.message(`${name}: not loaded`, error.message);
    }
  },

  async remove(source) {
    await MS.data.send(`uploads/${source.slice(7)}`, { method: "DELETE", headers: { "X-Delete-Token": MS.data.token(source) ?? "" } });
    MS.data.token(source, null);
  },

  discardFresh() {
    if (MS.data.fresh) MS.data.remove(MS.data.fresh).catch(() => {});
    MS.data.fresh = null;
  },

  showComparisons() {
    const options = new Map(MS.series.comparisons.map(({ value, label }) => [value, label]));
    for (const [value, label] of Object.entries(MS.data.labels)) options.set(value, label);
    MS.set({ type: "setting", key: "compare" }, { data: [...options].map(([value, label]) => ({ value, label })) });
  },

  /* Make the side bar's controls say what is on screen. */
  showControls() {
    const { spec, column, sheet } = MS.series;
    const [scheme, target] = spec.src.split(":");
    MS.setControl("sample", scheme === "sample" ? target : null);
    for (const [key, kind] of Object.entries(MS.manifest.data)) {
      const value = { column, sheet }[key] ?? spec[key] ?? (kind === "choice" ? "auto" : null);
      if (key !== "src" && key !== "asof") MS.setControl({ type: "data", key }, value);
    }
  },

  show(series) {
    if (series.spec.src !== MS.series?.spec.src) {
      MS.set("ticker", { value: series.spec.src.startsWith("ticker:") ? series.spec.src.slice(7) : "" });
      MS.set("burger", { opened: false });
    }
    MS.series = series;
    document.title = `${series.name} · Momentscope`;
    const texts = { "series-name": series.name, "series-span": series.span, readout: series.readout, reading: series.reading, "data-warnings": series.warnings };
    for (const [id, children] of Object.entries(texts)) MS.set(id, { children });
    MS.set({ type: "data", key: "column" }, { data: series.choices });
    const others = series.choices.filter((name) => name !== series.column);
    for (const [key, { kind }] of Object.entries(MS.manifest.settings)) if (kind === "column") MS.set({ type: "setting", key }, { data: others });
    MS.set({ type: "data", key: "sheet" }, { data: series.sheets });
    for (const key of ["start", "end", "freq"]) MS.set({ type: "data", key }, { disabled: !series.dated });
    MS.data.showComparisons();
  },
};

Object.assign(window.dash_clientside.momentscope, {
  loaded(reply) {
    if (reply?.id !== MS.data.count) return;
    MS.data.busy(false);
    // The header still names the series on screen, so a message about another file has to name it.
    const aboutFresh = reply.title && MS.data.fresh && MS.data.wanted.spec?.src === MS.data.fresh;
    const title = aboutFresh ? `${MS.data.freshName}: ${reply.title.toLowerCase()}` : reply.title;
    if (reply.series?.spec.src === MS.data.fresh) MS.data.fresh = null;
    else if (!reply.asks) MS.data.discardFresh();
    MS.data.message(title, reply.error, reply.asks ? "brand" : "orange");
    const previous = MS.series?.spec.src;
    if (reply.series) MS.data.show(reply.series);
    if (reply.values) {
      for (const key of Object.keys(MS.manifest.settings)) MS.setSetting(key, reply.values[key]);
      MS.goTo(reply.values.tab ?? Object.keys(MS.manifest.panels)[0], reply.values.view);
    } else if (reply.series && previous !== reply.series.spec.src) {
      // Dates, columns and parameters chosen for one series mean nothing for the next.
      for (const [key, { kind }] of Object.entries(MS.manifest.settings)) if (kind === "date" || kind === "column" || key.startsWith("if_")) MS.setSetting(key, null);
    }
    if (!MS.series) return;
    MS.data.showControls();
    if (reply.series) MS.changed(reply.values ? "replaceState" : "pushState");
  },

  dataChanged() {
    const changes = MS.userChanges();
    const sample = changes.find(([id, value]) => id === "sample" && value);
    const edits = Object.fromEntries(changes.filter(([id]) => id.key).map(([{ key }, value]) => [key, value === "auto" && key !== "column" ? null : value]));
    if (sample) MS.data.load({ src: `sample:${sample[1]}` });
    else if (edits.sheet) MS.data.load({ src: MS.series.spec.src, sheet: edits.sheet });
    else if (Object.keys(edits).length) MS.data.change(edits);
  },

  rangeSelected() {
    for (const [, change] of MS.fired()) {
      const [start, end] = [0, 1].map((i) => change?.[`xaxis.range[${i}]`]?.slice?.(0, 10));
      if (start && end) MS.data.change({ start, end });
      else if (change?.["xaxis.autorange"] && (MS.series.spec.start || MS.series.spec.end)) MS.data.change({ start: null, end: null });
    }
  },
});

for (const type of ["change", "drop"]) {
  const take = (event) => {
    const file = (event.dataTransfer ?? event.target).files?.[0];
    if (!file) return;
    if (type === "drop") event.preventDefault();
    else setTimeout(() => (event.target.value = "")); // so that the same file can be chosen again
    MS.data.upload(file, file.name);
  };
  document.addEventListener(type, take, true);
}
document.addEventListener("dragover", (event) => event.preventDefault());

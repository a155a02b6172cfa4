/* Making the header and the side bar describe the series on screen. */

import { set, setControl } from "./dash.js";
import { guessed, state } from "./state.js";

export const keptLabels = new Map(); // names of the series kept for comparison

let listed = []; // the series of the Screen tab's list, as a view last offered them

export function showListed(offered) {
  if (!offered || JSON.stringify(offered) === JSON.stringify(listed)) return;
  listed = offered;
  showComparisons();
}

function showOptions(key, offered) {
  const options = new Map([...offered, ...keptLabels]);
  const data = [...options].map(([value, label]) => ({ value, label }));
  for (const control of state.manifest.settings[key].controls) set({ type: "setting", key: control }, { data });
}

/* A benchmark is a `whole` series, which the page then cuts to its period. */
export function showComparisons() {
  const offered = [...state.series.comparisons, ...listed];
  showOptions(
    "compare",
    offered.map(({ value, label }) => [value, label]),
  );
  showOptions(
    "benchmark",
    offered.filter(({ whole }) => whole).map(({ whole, label }) => [whole, label]),
  );
}

export function showDataControls() {
  const { spec, column, sheet } = state.series;
  setControl("sample", state.manifest.samples.includes(spec.src) ? spec.src : null);
  for (const [key, value] of Object.entries({ column, sheet })) setControl({ type: "data", key }, value);
  for (const [key, { kind, controls }] of Object.entries(state.manifest.data)) {
    const chosen = guessed(spec).includes(key) ? null : spec[key];
    if (kind === "choice" && controls.length) setControl({ type: "data", key }, chosen ?? "auto");
  }
}

export function showSeries(series) {
  const source = series.spec.src;
  if (source !== state.series?.spec.src) {
    set("ticker", { value: source.startsWith("ticker:") ? source.replace("ticker:", "") : "" });
    set("burger", { opened: false });
  }
  state.series = series;
  document.title = `${series.name} · Momentscope`;
  const texts = {
    "series-name": series.name,
    "series-span": series.span,
    "series-brief": series.brief,
    readout: series.readout,
    reading: series.reading,
    question: series.question,
    "data-warnings": [...series.offer, ...series.warnings],
  };
  for (const [id, children] of Object.entries(texts)) set(id, { children });
  set({ type: "data", key: "column" }, { data: series.choices });
  set({ type: "data", key: "sheet" }, { data: series.sheets });
  const others = [...new Set([...series.choices, ...series.setAside])].filter((name) => name !== series.column);
  for (const [key, { kind }] of Object.entries(state.manifest.settings)) {
    if (kind === "column") set({ type: "setting", key }, { data: others });
  }
  for (const id of ["field-start", "field-end", { type: "data", key: "freq" }]) set(id, { disabled: !series.dated });
  showComparisons();
}

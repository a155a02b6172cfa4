/* Choosing a benchmark that is not in its menu: a ticker, or another file. */

import { message, set } from "./dash.js";
import { changed, setSetting } from "./page.js";
import { keptLabels, showComparisons } from "./sidebar.js";
import { query } from "./state.js";
import { store } from "./uploads.js";

function choose(source, label) {
  const value = query({ src: source });
  keptLabels.set(value, label);
  showComparisons();
  set("benchmark-dialog", { opened: false });
  setSetting("benchmark", value);
  changed();
}

async function chooseFile(file) {
  try {
    choose(await store(file, file.name), file.name);
  } catch (error) {
    set("benchmark-dialog", { opened: false });
    message(`${file.name}: not loaded`, error.message);
  }
}

export const benchmarkActions = {
  "ask-benchmark": () => set("benchmark-dialog", { opened: true }),
  "benchmark-ticker"() {
    const symbol = document.getElementById("benchmark-ticker").value.trim().toUpperCase();
    if (symbol) choose(`ticker:${symbol}`, symbol);
  },
  "benchmark-file"() {
    const input = Object.assign(document.createElement("input"), { type: "file" });
    input.addEventListener("change", () => input.files.length && chooseFile(input.files[0]));
    input.click();
  },
};

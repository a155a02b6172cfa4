/* Choosing the list that the Screen tab works on. */

import { message, set } from "./dash.js";
import { load } from "./data.js";
import { leaveGrid } from "./grid.js";
import { changed, goTo, setSetting } from "./page.js";
import { forgetResults, given } from "./results.js";
import { listValues, state } from "./state.js";
import { deleteToken, remove, store } from "./uploads.js";

const LONGEST_IN_A_LINK = 900;

/* A text as a link holds it. A long one is stored on the server. */
async function short(text, name) {
  return text.length <= LONGEST_IN_A_LINK ? text : (await store(new Blob([text]), name)).replace("upload:", "@");
}

async function attempt(title, work) {
  document.body.toggleAttribute("data-loading", true);
  try {
    await work();
  } catch (error) {
    message(title, error.message);
  } finally {
    document.body.toggleAttribute("data-loading", false);
  }
}

export function showList(list) {
  if (list !== listValues().list) setSetting("pf_weights", null);
  setSetting("list", list);
  if (state.tab !== "screen") goTo("screen");
  set("burger", { opened: false });
  changed();
}

export function showTickers(text) {
  const symbols = text.toUpperCase().match(/[^\s,;|"']+/g);
  if (!symbols) return message("Not loaded", "Type or paste some ticker symbols first, such as AAPL, MSFT.");
  message(null);
  return attempt("Not loaded", async () => showList(await short(`tickers:${symbols.join(",")}`, "Tickers")));
}

/* A file that is refused never stops the rest. */
export function showFiles(files) {
  return attempt("Not loaded", async () => {
    const [sources, refused] = [[], []];
    for (const file of files) {
      await store(file, file.name).then(
        (source) => sources.push(source),
        (error) => refused.push(`${file.name}: ${error.message}`),
      );
    }
    message(refused.length ? "Some files were not loaded" : null, refused.slice(0, 5).join(" "));
    if (sources.length) showList(await short(sources.join(";"), "List of files"));
  });
}

export function setWeights(text) {
  return attempt("The weights were not set", async () => {
    setSetting("pf_weights", (await short(text.trim(), "Weights")) || null);
    changed();
  });
}

/* The list is pinned first, so that Back finds it whatever series is then on screen. */
function open(spec) {
  const { list, ...period } = listValues();
  setSetting("list", list);
  changed("replaceState");
  load({ ...period, ...spec }, "overview");
}

export const openSeries = (row) => open(leaveGrid(row));

export function openPortfolio() {
  const { pf_weights: weights, pf_rebalance: rebalance } = state.settings;
  open({ src: `portfolio:${listValues().list}`, weights, rebalance });
}

export function deleteList() {
  return attempt("Not deleted", async () => {
    const sources = given(state.views.screen)?.uploads ?? [];
    for (const source of sources.filter(deleteToken)) await remove(source);
    forgetResults();
    setSetting("list", null);
    setSetting("pf_weights", null);
    load({ src: state.manifest.defaultSource });
  });
}

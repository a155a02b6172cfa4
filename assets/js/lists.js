/* Choosing the list that the Screen tab works on. */

import { message, noticeSetBack, set } from "./dash.js";
import { load } from "./data.js";
import { changed, goTo, setBackSince, setSetting } from "./page.js";
import { forgetResults, given } from "./results.js";
import { answersIn, identity, listTab, listValues, seriesTab, state } from "./state.js";
import { deleteToken, remove, store } from "./uploads.js";

const LONGEST_IN_A_LINK = 900;
// Spaces also separate symbols, so a name is known by a later word that is capitalised, or is a legal form.
const COMPANY_NAMES = [/\w +[A-Z][a-z]{2}/, /\w +(inc|corp|corporation|ltd|plc)\b/i];

/* A text as a link holds it. A long one is stored on the server. */
export async function short(text, name) {
  return text.length <= LONGEST_IN_A_LINK ? text : (await store(new Blob([text]), name)).replace("upload:", "@");
}

/* The settings that a button changes. The answers for a whole list may be too long for a link. */
export async function changesOf({ dataset }) {
  const changes = JSON.parse(dataset.changes);
  return changes.fix ? { ...changes, fix: await short(changes.fix, "Answers") } : changes;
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
  const before = identity();
  setSetting("list", list);
  const setBack = setBackSince(before);
  if (state.tab !== listTab()) goTo(listTab());
  set("burger", { opened: false });
  changed();
  noticeSetBack(setBack);
}

/* The same file, with each series' kind and unit left to the reader. */
export function showListUnchosen() {
  const [source, options] = listValues().list.split("?");
  const kept = new URLSearchParams(options);
  for (const key of ["kind", "units"]) kept.delete(key);
  showList(kept.size ? `${source}?${kept}` : source);
}

export const symbolsIn = (text) => [...new Set(text.toUpperCase().match(/[^\s,;|"']+/g))];

export function showTickers(text) {
  const symbols = symbolsIn(text);
  if (!symbols.length) return message("Not loaded", "Type or paste some ticker symbols first, such as AAPL, MSFT.");
  const name = text.split(/[,;|\n]/).find((entry) => COMPANY_NAMES.some((pattern) => pattern.test(entry)));
  if (name) {
    const cure = "Type its Yahoo symbol, such as AAPL, and put commas between several.";
    return message("Not loaded", `“${name.trim()}” looks like a company's name. ${cure}`);
  }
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

/* Opens one of the list's series, or its portfolio, with the settings under which it has the list's figures.
 * The list is pinned first, so that Back finds it whatever series is then on screen. */
export function openFromList(spec) {
  const { list, ...period } = listValues();
  setSetting("list", list);
  changed("replaceState");
  const taken = Object.entries(state.manifest.fromList).map(([name, from]) => [name, state.settings[from] ?? null]);
  // A portfolio finds the holding that each repair is for.
  const fix = spec.src.startsWith("portfolio:") ? period.fix : answersIn(period.fix);
  load({ ...period, fix, ...spec }, { tab: seriesTab(), settings: Object.fromEntries(taken) });
}

export function deleteList() {
  return attempt("Not deleted", async () => {
    const sources = given().uploads ?? [];
    for (const source of sources.filter(deleteToken)) await remove(source);
    const before = identity();
    forgetResults();
    setSetting("list", null);
    setBackSince(before);
    load(
      { src: state.manifest.defaultSource },
      { notice: "The files are deleted, and the samples are shown instead." },
    );
  });
}

/* What each element with a data-action does when it is pressed. */

import { benchmarkActions } from "./benchmark.js";
import { copy, copyTable } from "./clipboard.js";
import { message, set } from "./dash.js";
import { answer, change, load, offScreen, pickWindow, upload, whenLoaded } from "./data.js";
import { saveFigure, saveReport, saveTable } from "./download.js";
import { clearField } from "./fields.js";
import { togglePlay, windowDates } from "./figures.js";
import { leaveGrid } from "./grid.js";
import { changesOf, deleteList, openFromList, showList, showListUnchosen, showTickers, symbolsIn } from "./lists.js";
import { changed, goTo, revealSection, setSetting } from "./page.js";
import { replaceActions } from "./replace.js";
import { forgetResults, retry, whenGiven, whenShown } from "./results.js";
import { cancelJobs } from "./server.js";
import { keptLabels, showComparisons } from "./sidebar.js";
import { listTab, query, seriesTab, state, visibleViews } from "./state.js";
import { remove } from "./uploads.js";
import { applyWeights, chooseReading, openWeights, showExposure } from "./weights.js";

let isPasteRefused = false; // its text is then kept, to be put right

/* A second paste would otherwise join the first. */
function openEmpty(dialog, area) {
  set(area, { value: "" });
  set(dialog, { opened: true });
}

/* A view's own button does what its answer gives under `buttons`: open a `spec`, or take `settings` to a `view`. */
export function doAsGiven({ dataset }) {
  whenGiven(({ buttons }) => follow(buttons?.[dataset.action] ?? {}));
}

function follow({ spec, settings, view }) {
  if (spec) return state.tab === listTab() ? openFromList(spec) : load(spec);
  if (!settings) return;
  for (const [name, value] of Object.entries(settings)) setSetting(name, value);
  goTo(state.tab, view);
  changed();
}

export const actions = {
  ...benchmarkActions,
  ...replaceActions,
  ticker() {
    const text = document.getElementById("ticker").value;
    const symbols = symbolsIn(text);
    if (symbols.length > 1) showTickers(text);
    else if (symbols.length) load({ src: `ticker:${symbols[0]}` }, offScreen());
    else message("Not loaded", "Type a ticker symbol first, such as AAPL.");
  },
  paste: () => (isPasteRefused ? set("paste-dialog", { opened: true }) : openEmpty("paste-dialog", "pasted")),
  "load-pasted"() {
    set("paste-dialog", { opened: false });
    isPasteRefused = false;
    const onRefused = () => {
      isPasteRefused = true;
    };
    upload(new Blob([document.getElementById("pasted").value]), "Pasted data", { onRefused });
  },
  answer: async (button) => answer(await changesOf(button)),
  async choose(button) {
    const { tab, ...changes } = await changesOf(button);
    if (Object.keys(changes).every((key) => key in state.manifest.data)) return change(changes, { tab });
    for (const [name, value] of Object.entries(changes)) setSetting(name, value);
    changed();
  },
  reading: () => set("reading-dialog", { opened: true }),
  "confirm-delete": () => set("delete-dialog", { opened: true }),
  async delete() {
    set("delete-dialog", { opened: false });
    try {
      await remove(state.series.spec.src);
      forgetResults();
      load({ src: state.manifest.defaultSource }, { notice: "The upload is deleted, and a sample is shown instead." });
    } catch (error) {
      message("Not deleted", error.message);
    }
  },

  go({ dataset }) {
    goTo(dataset.tab, dataset.view);
    changed();
    window.scrollTo(0, 0);
    revealSection();
    whenShown(dataset.view, () => {
      const evidence = document.querySelector(`[data-slot="${dataset.view}"] .evidence`);
      evidence?.scrollIntoView({ block: "center" });
      // The link is now hidden, so the keyboard goes on from where it led.
      const target = evidence ?? document.getElementById(`lead-${dataset.view}`);
      if (document.activeElement !== document.body || !target) return;
      target.tabIndex = -1;
      target.focus({ preventScroll: true });
    });
  },
  settings: (button) => button.setAttribute("aria-expanded", button.getAttribute("aria-expanded") !== "true"),
  "clear-field": ({ dataset }) => clearField(dataset.key),
  retry,
  cancel: cancelJobs,

  keep() {
    const value = query(state.series.spec);
    const kept = state.settings.compare ?? [];
    if (kept.includes(value)) return;
    if (kept.length >= 4) return message("Not kept", "Four series are already being compared. Remove one first.");
    keptLabels.set(value, state.series.label);
    showComparisons();
    setSetting("compare", [...kept, value]);
    changed();
  },
  set({ dataset }) {
    for (const [name, value] of Object.entries(JSON.parse(dataset.settings))) setSetting(name, value);
    changed();
  },
  refit() {
    for (const name of state.manifest.views[visibleViews()[0]].inputs) {
      const { kind, controls } = state.manifest.settings[name];
      const isSwitchOnATile = kind === "flag" && !controls.length;
      if (kind === "slider" || isSwitchOnATile) setSetting(name, null);
    }
    changed();
  },
  "screen-file": () => showList(state.series.list),
  "list-unchosen": showListUnchosen,
  "list-samples": () => showList("sample"),
  "ask-files": () => document.querySelector("#upload input").click(),
  "ask-tickers": () => openEmpty("tickers-dialog", "tickers-text"),
  "set-tickers"() {
    set("tickers-dialog", { opened: false });
    showTickers(document.getElementById("tickers-text").value);
  },
  "ask-weights": openWeights,
  "answer-weights"({ dataset }) {
    chooseReading(dataset.option, dataset.value);
    showExposure();
  },
  "set-weights": applyWeights,
  "confirm-delete-list": () => set("delete-list-dialog", { opened: true }),
  "delete-list"() {
    set("delete-list-dialog", { opened: false });
    deleteList();
  },
  "open-series": ({ dataset }) => openFromList(leaveGrid(Number(dataset.row))),

  play: togglePlay,
  "use-window": () => pickWindow(windowDates()),

  figure: (button) => saveFigure(button.closest("figure"), button.dataset.format),
  table: (button) => saveTable(button),
  report: ({ dataset }) => saveReport(dataset.format),
  "ask-memo": () => set("memo-dialog", { opened: true }),
  "report-memo"() {
    const [title, comment] = ["memo-title", "memo-comment"].map((id) => document.getElementById(id).value);
    set("memo-dialog", { opened: false });
    saveReport("html", "memo", { title, comment });
  },
  "ask-sections": () => set("sections-dialog", { opened: true }),
  "report-sections"() {
    const sections = [...document.querySelectorAll("#sections input:checked")].map(({ value }) => value);
    set("sections-dialog", { opened: false });
    saveReport("html", sections.join(",") || seriesTab());
  },
  "copy-link": (button) =>
    copy(
      button,
      whenLoaded().then(() => location.href),
    ),
  "copy-table": copyTable,
  "copy-text": (button) => copy(button, button.dataset.text),
  "copy-code": (button) => copy(button, button.nextSibling.textContent),
};

/* Carrying the analysis on screen over to later files. The server says what still applies. */

import { component, element, message, set } from "./dash.js";
import { afterNextLoad, load, request, setPending, upload } from "./data.js";
import { dropUnread } from "./fields.js";
import { changesOf, short, showFiles, showList } from "./lists.js";
import { guessed, isReplaceable, listTab, placedValues, state } from "./state.js";
import { remove, store } from "./uploads.js";

let attempt = null; // the files that were last tried, until they are used or given up

/* A portfolio is never set aside by a file that is dropped on it. */
function isPortfolioOfFiles() {
  if (!state.series || !isReplaceable()) return false;
  if (state.tab !== listTab()) return state.series.spec.src.startsWith("portfolio:");
  const { inputs } = state.manifest.views[state.views[state.tab]];
  return inputs.includes("pf_weights") && Boolean(state.settings.pf_weights);
}

/* Files that did not fit stay on the server only while their message offers to open them. */
function discardUnfit() {
  if (!attempt?.isUnfit) return;
  for (const source of attempt.sources) remove(source).catch(() => {});
  attempt = null;
}

const button = (children, action) =>
  component("Button", { children, size: "xs", variant: "default", "data-action": action });
const paragraph = (children) => element("P", { children });

function showOutcome({ replaced, error, asks }) {
  const { name, wasDropped } = attempt;
  const instead = button("Open as new data instead", "open-as-new");
  attempt.isUnfit = !replaced;
  if (!replaced) {
    afterNextLoad(discardUnfit);
    const title = asks ? `One question about ${name}` : `${name} does not fit, so the analysis is as it was`;
    return message(title, asks ? error : [paragraph(error), instead], asks ? "brand" : "orange");
  }
  const { notes, cautions } = replaced;
  const kept = cautions.length ? "All else is kept." : "Every choice and setting is kept.";
  const listed = element("Ul", { children: cautions.map((children) => element("Li", { children })) });
  const body = [
    notes.length && paragraph(notes.join(" ")),
    cautions.length && listed,
    paragraph(kept),
    wasDropped && instead,
  ];
  message(`The data are replaced with ${name}`, body.filter(Boolean), cautions.length ? "orange" : "brand");
}

function ask() {
  attempt.isUnfit = false;
  const { before, files, answers } = attempt;
  request({ values: { ...before, replacement: files }, answers }, { onReply: showOutcome });
}

async function replaceWith(files, wasDropped = false) {
  const name = files.length > 1 ? `${files.length} files` : files[0].name;
  const before = placedValues();
  const sources = [];
  dropUnread();
  discardUnfit();
  setPending(true);
  set("burger", { opened: false });
  try {
    for (const file of files) sources.push(await store(file, file.name));
    attempt = { name, before, sources, wasDropped, files: await short(sources.join(";"), "List of files") };
    ask();
  } catch (error) {
    for (const source of sources) remove(source).catch(() => {});
    setPending(false);
    message(`${name}: not loaded`, error.message);
  }
}

/* Whether a person has said anything about how to read or repair the series. */
function hasChoices(spec) {
  return Object.keys(spec).some((key) => !["src", "data", "guessed", ...guessed(spec)].includes(key));
}

/* A new file that has the column on screen may be meant to follow it. `isLoss` is whether settings were set back. */
function offerReplacement(before, earlier, name, isLoss) {
  const { spec, choices } = state.series;
  const mayFollow = earlier.spec.src.startsWith("upload:") && choices.includes(earlier.column);
  if (!(mayFollow && (isLoss || hasChoices(earlier.spec)))) return null;
  attempt = { name, before, sources: [], files: spec.src };
  const words = `${name} is opened as new data. It may be a later file of what you were analysing.`;
  const parts = [element("P", { children: words, className: "note" }), button("Keep that analysis", "keep-analysis")];
  return element("Div", { children: parts, className: "curable" });
}

/* Files that are dropped or chosen in the side bar. */
export function takeFiles(files) {
  if (isPortfolioOfFiles()) return replaceWith(files, true);
  if (files.length > 1) return showFiles(files);
  const earlier = state.series;
  const before = earlier && placedValues();
  const [file] = files;
  upload(file, file.name, { offer: (isLoss) => earlier && offerReplacement(before, earlier, file.name, isLoss) });
}

export const replaceActions = {
  "replace-data"() {
    const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
    input.addEventListener("change", () => input.files.length && replaceWith([...input.files]));
    input.click();
  },
  async "answer-replacement"(button) {
    attempt.answers = { ...attempt.answers, ...(await changesOf(button)) };
    ask();
  },
  "keep-analysis": ask,
  "open-as-new"() {
    const { sources, files } = attempt;
    attempt = null;
    message(null);
    if (sources.length > 1) showList(files);
    else load({ src: files }, { isNewFile: true });
  },
};

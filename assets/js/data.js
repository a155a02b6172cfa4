/* Choosing a series. The one on screen stays until the server has read its successor. */

import { message } from "./dash.js";
import { returnToGrid } from "./grid.js";
import { changed, goTo, setSetting } from "./page.js";
import { Question } from "./server.js";
import { showDataControls, showSeries } from "./sidebar.js";
import { guessed, state } from "./state.js";
import { remove, store } from "./uploads.js";

const AFTER_READING = ["start", "end", "freq", "fix", "intraday"];
const OTHER_SERIES = ["column", "kind", "date_order"]; // a repair made for one reading means nothing for these

let asked = null; // the latest question
let pending = false;
let fresh = null; // an upload that has not yet been read successfully: its source and name

function setPending(value) {
  pending = value;
  document.body.toggleAttribute("data-loading", value);
}

function discardFresh() {
  if (fresh) remove(fresh.source).catch(() => {});
  fresh = null;
}

function applyLink(values) {
  for (const key of Object.keys(state.manifest.settings)) setSetting(key, values[key]);
  goTo(values.tab ?? Object.keys(state.manifest.panels)[0], values.view);
}

/* Dates, columns and parameters chosen for one series mean nothing for the next. */
function clearSettingsOfTheLastSeries() {
  for (const [key, { kind }] of Object.entries(state.manifest.settings)) {
    if (["date", "column", "slider"].includes(kind) || key.startsWith("if_")) setSetting(key, null);
  }
}

function receive(wanted, reply) {
  setPending(false);
  let title = reply.title ?? (reply.error && "Not loaded");
  // The header still names the series on screen, so a message about another file has to name it.
  if (title && fresh && wanted.values?.src === fresh.source) title = `${fresh.name}: ${title.toLowerCase()}`;
  if (reply.series?.spec.src === fresh?.source) {
    if (fresh) for (const key of ["list", "pf_weights"]) setSetting(key, null); // the new file is now the list
    fresh = null;
  } else if (!reply.asks) discardFresh();
  message(title, reply.error, reply.asks ? "brand" : "orange");

  const previous = state.series?.spec.src;
  if (reply.series) showSeries(reply.series);
  if (reply.values) applyLink(reply.values);
  else if (reply.series && previous !== reply.series.spec.src) clearSettingsOfTheLastSeries();
  if (!state.series) return wanted.link && showSampleInstead(title, reply.error);
  if (reply.series && reply.tab) {
    goTo(reply.tab);
    window.scrollTo(0, 0);
  }
  showDataControls();
  if (reply.series) changed(reply.faulty ? null : reply.values ? "replaceState" : "pushState");
  if (reply.values) returnToGrid();
  document.body.toggleAttribute("data-ready", true);
}

function request(wanted, amend = {}) {
  asked?.drop();
  setPending(true);
  asked = new Question({ kind: "series", ...wanted }, (reply) => receive(wanted, { ...reply, ...amend }));
}

/* For a first link whose job was cancelled or lost: the page needs some series to work with. */
function showSampleInstead(title, error) {
  request({ link: "" }, { title, error, faulty: true });
}

export function openLink(link) {
  request({ link });
}

/* `tab` is where to go once the series is there. */
export function load(spec, tab) {
  const given = Object.entries({ ...spec, compare: state.settings.compare });
  request({ values: Object.fromEntries(given.filter(([, value]) => (value ?? "") !== "")) }, { tab });
}

/* Builds on a change that is still on its way, so that two quick ones both take effect. */
export function change(changes) {
  const spec = { ...((pending && asked.wanted.values) || state.series.spec), data: null };
  // Another column may be of another kind, so the old guesses go once the reading is touched.
  if (Object.keys(changes).some((key) => !AFTER_READING.includes(key))) {
    for (const key of [...guessed(spec), "guessed"]) spec[key] = null;
  }
  if (OTHER_SERIES.some((key) => key in changes)) spec.fix = null;
  load({ ...spec, ...changes });
}

/* Settles the server's question about a file, whether that came by upload or by link. */
export function answer(option, value) {
  const { link, values } = asked.wanted;
  if (link === undefined) return load({ ...values, [option]: value });
  const search = new URLSearchParams(link);
  search.set(option, value);
  openLink(`?${search}`);
}

export async function upload(file, name) {
  asked?.drop();
  const turn = asked;
  setPending(true);
  try {
    const source = await store(file, name);
    if (turn !== asked) return remove(source).catch(() => {}); // another series was chosen meanwhile
    discardFresh();
    fresh = { source, name };
    load({ src: source });
  } catch (error) {
    if (turn === asked) setPending(false);
    message(`${name}: not loaded`, error.message);
  }
}

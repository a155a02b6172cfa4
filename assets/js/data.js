/* Choosing a series. The one on screen stays until the server has read its successor. */

import { message, notice, noticeSetBack } from "./dash.js";
import { accept, dropUnread, refuse, showField } from "./fields.js";
import { returnToGrid } from "./grid.js";
import { changed, goTo, revealSection, setBackSince, setSetting } from "./page.js";
import { redraw, whenShown } from "./results.js";
import { Question } from "./server.js";
import { showDataControls, showSeries } from "./sidebar.js";
import { answersIn, guessed, identity, listTab, seriesTab, state, visibleViews } from "./state.js";
import { remove, store } from "./uploads.js";

const DATES = ["start", "end"];
const PERIOD = [...DATES, "freq"];
const AFTER_READING = [...PERIOD, "fix", "intraday"];

let asked = null; // the latest question
let pending = false;
let onNextLoad = null;
const typedDates = {}; // those that were understood, but are not yet applied
const edited = new Set(); // the date fields that were typed in since the latest question
const awaiting = []; // what is to be done once nothing is pending
let fresh = null; // an upload that has not yet been read successfully: its source and name

export function setPending(value) {
  pending = value;
  document.body.toggleAttribute("data-loading", value);
  if (!value) for (const resolve of awaiting.splice(0)) resolve();
}

/* A typed date reaches the link only once the server has cut the series to it. */
export async function whenLoaded() {
  if (pending) await new Promise((resolve) => awaiting.push(resolve));
}

function discardFresh() {
  if (fresh) remove(fresh.source).catch(() => {});
  fresh = null;
}

function applyLink(values) {
  for (const key of Object.keys(state.manifest.settings)) setSetting(key, values[key]);
  goTo(values.tab ?? seriesTab(), values.view);
}

/* A refused date stays in its field, because the other date may be about to follow it. */
function showRefusal(reply, title) {
  if (reply.typed && !reply.asks) return refuse(reply.typed, reply.error);
  message(title, reply.error, reply.asks ? "brand" : "orange");
  if (reply.dragged) redraw();
}

/* A date that was refused stays as it was typed, until its own value changes or the data are others.
 * One that is being typed is newer than the reply. */
function showDates(previous, isOther) {
  for (const key of DATES) {
    if (edited.has(key)) continue;
    const value = state.series.spec[key] ?? null;
    if (!isOther && value === (previous[key] ?? null) && value !== typedDates[key]) continue;
    delete typedDates[key];
    showField(key, value);
  }
}

/* Gives the labels of the settings that did not outlive their data. */
function takeSeries(reply, isNewFile) {
  const before = state.series && identity();
  const previous = state.series?.spec ?? {};
  const { spec } = reply.series;
  showSeries(reply.series);
  showDates(previous, Boolean(reply.values) || previous.src !== spec.src);
  if (reply.values) {
    applyLink(reply.values);
    return [];
  }
  if (isNewFile) setSetting("list", null); // the new file is now the list
  const ended = previous.src === spec.src ? [] : PERIOD.filter((key) => previous[key] && !spec[key]);
  const ofData = [...ended.map((key) => state.manifest.data[key].label), ...(reply.setBack ?? [])];
  const setBack = [...ofData, ...setBackSince(before)];
  const brought = Object.entries(reply.settings ?? {});
  for (const [name, value] of brought) setSetting(name, value);
  if (reply.tab) {
    goTo(reply.tab);
    window.scrollTo(0, 0);
  }
  const kept = brought.flatMap(([name, value]) => (value === null ? [] : state.manifest.settings[name].label));
  return setBack.filter((label) => !kept.includes(label));
}

/* Calls back once, when the next series or refusal comes. */
export function afterNextLoad(then) {
  onNextLoad = then;
}

function receive(wanted, reply) {
  setPending(false);
  let title = reply.title ?? (reply.error && "Not loaded");
  // The header still names the series on screen, so a message about another file has to name it.
  if (title && fresh && wanted.values?.src === fresh.source) title = `${fresh.name}: ${title.toLowerCase()}`;
  const isNewFile = Boolean(fresh) && reply.series?.spec.src === fresh.source;
  if (isNewFile) fresh = null;
  else if (!reply.asks) discardFresh();
  onNextLoad?.();
  onNextLoad = null;
  if (reply.error && !reply.asks) reply.onRefused?.();
  if (reply.onReply) reply.onReply(reply);
  else if (reply.error) showRefusal(reply, title);
  else message(null);

  if (!(reply.series || state.series)) return wanted.link && showSampleInstead(title, reply.error);
  if (reply.series) {
    const setBack = takeSeries(reply, isNewFile || reply.isNewFile);
    changed(reply.faulty ? null : "link" in wanted ? "replaceState" : "pushState");
    noticeSetBack(setBack, reply.offer?.(setBack.length > 0));
    if (reply.notice) notice(reply.notice);
  }
  showDataControls();
  if ("link" in wanted) returnToGrid();
  if (reply.top) whenShown(visibleViews().at(-1), () => window.scrollTo(0, reply.top));
  else if ("link" in wanted) revealSection();
  document.body.toggleAttribute("data-ready", true);
}

export function request(wanted, amend = {}) {
  asked?.drop();
  edited.clear();
  setPending(true);
  asked = new Question({ kind: "series", ...wanted }, (reply) => receive(wanted, { ...reply, ...amend }));
}

/* For a first link whose job was cancelled or lost: the page needs some series to work with. */
function showSampleInstead(title, error) {
  request({ link: "" }, { title, error, faulty: true });
}

/* `top` is how far the page was scrolled when it was left. */
export function openLink(link, top = 0) {
  dropUnread();
  request({ link }, { top });
}

/* `then` is for when the reply is there. It may have a `tab` to go to, `settings` to apply and a `notice` to show.
 * Its `offer` gives what to show below that notice, and its `onReply` takes the place of the usual messages.
 * Its `onRefused` is called if the data cannot be read. */
export function load(spec, then = {}) {
  if (spec.src !== state.series?.spec.src) dropUnread();
  const { compare, benchmark } = state.settings;
  const given = Object.entries({ ...spec, compare, benchmark, tab: then.tab ?? state.tab });
  request({ values: Object.fromEntries(given.filter(([, value]) => (value ?? "") !== "")) }, then);
}

/* For `load`: a single series is not to be seen on the Screen tab. */
export const offScreen = () => ({ tab: state.tab === listTab() ? seriesTab() : null });

/* Builds on a change that is still on its way, so that two quick ones both take effect. */
export function change(changes, then = {}) {
  const onItsWay = pending && !asked.wanted.values?.replacement && asked.wanted.values;
  const spec = { ...(onItsWay || state.series.spec), data: null };
  // Another column may be of another kind, so the old guesses go once the reading is touched.
  if (Object.keys(changes).some((key) => !AFTER_READING.includes(key))) {
    for (const key of [...guessed(spec), "guessed"]) spec[key] = null;
  }
  const isRepaired = spec.fix && spec.fix !== answersIn(spec.fix);
  if (isRepaired) spec.column ??= state.series.column; // a new kind might move the reader's choice off that column
  const { data } = state.manifest;
  const ofColumn = Object.keys(data).filter((key) => data[key].chosenFor.length && !DATES.includes(key));
  const stale = "column" in changes ? ofColumn : [];
  const setBack = stale.filter((key) => spec[key]).map((key) => data[key].label);
  for (const key of stale) spec[key] = null;
  if (isRepaired && ("column" in changes || "date_order" in changes)) {
    spec.fix = answersIn(spec.fix);
    setBack.push(data.fix.label);
  }
  load({ ...spec, ...changes }, { ...then, setBack });
}

/* Another sheet is read afresh, over the same period. */
export function chooseSheet(sheet) {
  const { src, start, end, freq } = state.series.spec;
  load({ src, start, end, freq, sheet });
}

export function forgetDate(key) {
  edited.add(key);
  delete typedDates[key];
}

/* Both dates go together, so a range can be moved by either end first. */
export function typeDate(key, value) {
  typedDates[key] = value;
  for (const other of Object.keys(typedDates)) accept(other);
  change(typedDates, { typed: key });
}

/* The range then holds one window exactly, so the settings that made it are set back. */
export function pickWindow({ start, end, setsBack, isShort }) {
  const settings = Object.fromEntries(setsBack.map((name) => [name, null]));
  change({ start, end }, { settings, tab: isShort ? seriesTab() : null });
}

/* Settles the server's question about a file, whether that came by upload or by link. */
export function answer(changes) {
  const { link, values } = asked.wanted;
  if (link === undefined) return load({ ...values, ...changes });
  const search = new URLSearchParams(link);
  for (const [key, value] of Object.entries(changes)) search.set(key, value);
  openLink(`?${search}`);
}

export async function upload(file, name, then = {}) {
  dropUnread();
  asked?.drop();
  const turn = asked;
  setPending(true);
  try {
    const source = await store(file, name);
    if (turn !== asked) return remove(source).catch(() => {}); // another series was chosen meanwhile
    discardFresh();
    fresh = { source, name };
    load({ src: source }, then);
  } catch (error) {
    if (turn === asked) setPending(false);
    then.onRefused?.();
    message(`${name}: not loaded`, error.message);
  }
}

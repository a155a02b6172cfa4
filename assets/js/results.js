/* Keeping the visible views up to date. A question about older settings is dropped, so no stale result is shown. */

import { element, set, setControl, setStyleSheet } from "./dash.js";
import { showGrid } from "./grid.js";
import { Question } from "./server.js";
import { showListed } from "./sidebar.js";
import { listTab, query, state, viewValues, visibleViews } from "./state.js";
import { deleteToken } from "./uploads.js";

let attempt = 0; // when the user last asked for a list's failures to be tried again
const shown = new Map(); // by view, the settings that its figures are for, and the server's reply
const waiting = new Map(); // by view, the settings that have been asked for, and the question
const unfilled = new Map(); // by view, what is still to be drawn below its figures
const hints = new Map(); // by setting, what its empty control says

export function provenance(view) {
  return shown.get(view).reply.provenance;
}

/* What the server gave for the buttons of the view on screen. */
export function given() {
  return shown.get(visibleViews()[0])?.reply.given ?? {};
}

/* Calls back once the view's answer has had time to be drawn. */
export function whenShown(view, then) {
  if (waiting.has(view) || unfilled.has(view)) setTimeout(() => whenShown(view, then), 100);
  else setTimeout(then, 250);
}

/* Calls back with `given()` once that is for the settings as they are now, unless the person has moved on. */
export function whenGiven(then, view = visibleViews()[0]) {
  if (view !== visibleViews()[0]) return;
  if (waiting.has(view)) setTimeout(() => whenGiven(then, view), 30);
  else then(given());
}

export function forgetResults() {
  shown.clear();
}

function stopWaiting(view) {
  waiting.get(view)?.question.drop();
  waiting.delete(view);
}

/* What lies below the main figures follows them by a frame, so that they are seen sooner. */
function fill(view, lead, rest) {
  set(`lead-${view}`, { children: lead });
  if (!document.getElementById(`rest-${view}`)) return;
  unfilled.set(view, rest);
  const later = () => {
    if (unfilled.has(view)) set(`rest-${view}`, { children: unfilled.get(view) });
    unfilled.delete(view);
    paint();
  };
  requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(later)));
}

function failure({ error, retry, question, offer }) {
  if (question) return question;
  const parts = [element("H2", { children: "No result" }), element("P", { children: error })];
  if (offer) parts.push(offer);
  if (retry) parts.push(element("Button", { children: "Run again", className: "tool", "data-action": "retry" }));
  return element("Div", { children: parts, className: "card failure", role: "alert" });
}

const isSlider = (name) => state.manifest.settings[name]?.kind === "slider";

/* Only the answer knows which process is on show. Its sliders appear, at their fitted values unless they were moved. */
function showSliders(view, automatic) {
  const used = state.manifest.views[view].controls.filter((name) => isSlider(name) && name in automatic);
  for (const key of used) setControl({ type: "setting", key }, state.settings[key] ?? Number(automatic[key]));
  const selectors = used.map((key) => `.control[data-control="${key}"]`);
  setStyleSheet("sliders", used.length ? `${selectors.join(",")} { display: block; }` : "");
}

/* Views share controls, so a hint that this view did not give is taken away. */
function showHints(view, automatic) {
  const controls = state.manifest.views[view].controls.filter((name) => !isSlider(name));
  for (const name of controls.filter((name) => name in automatic || hints.has(name))) {
    const { typed, controls, hint: word } = state.manifest.settings[name];
    const placeholder = name in automatic ? `${word}: ${automatic[name]}` : word;
    if (hints.get(name) === placeholder) continue;
    hints.set(name, placeholder);
    for (const key of controls) set(typed ? `field-${key}` : { type: "setting", key }, { placeholder });
  }
}

function showListName(view) {
  const { title = ["List", ""], uploads = [] } = given();
  document.body.toggleAttribute("data-list", state.manifest.views[view].ofList);
  document.body.toggleAttribute("data-own-list", uploads.some(deleteToken));
  if (!state.manifest.views[view].ofList) return;
  set("list-name", { children: title[0] });
  set("list-span", { children: title[1] });
}

function paint() {
  for (const view of visibleViews()) if (!waiting.has(view)) showHints(view, shown.get(view)?.reply.automatic ?? {});
  const [first] = visibleViews();
  const failed = !shown.has(first) && !waiting.has(first); // its sliders stay, to undo what made it fail
  if (!failed) showSliders(first, shown.get(first)?.reply.automatic ?? {});
  showListName(first);
  showListed(given().comparisons);
  const busy = [...waiting].filter(([, { filling }]) => !filling).map(([view]) => `.slot[data-slot="${view}"]`);
  setStyleSheet("busy", busy.length ? `${busy.join(",")} { --dim: 0.4; --working: block; }` : "");
  document.body.toggleAttribute("data-busy", waiting.size + unfilled.size > 0);
}

function show(view, key, reply) {
  fill(view, reply.lead, reply.rest);
  if (state.manifest.views[view].hasGrid) showGrid(reply.grid, reply.given.rows);
  shown.set(view, { key, reply: { automatic: reply.automatic, given: reply.given, provenance: reply.provenance } });
}

function receive(view, key, wanted, reply) {
  waiting.delete(view);
  // What was done of a list is kept, and shown.
  if (reply.cancelled && state.manifest.views[view].ofList && !wanted.paused)
    ask(view, key, { ...wanted, paused: true });
  else if (reply.error) {
    fill(view, failure(reply), null);
    if (state.manifest.views[view].hasGrid) showGrid(null);
    shown.delete(view);
  } else show(view, key, reply);
  paint();
}

function ask(view, key, wanted) {
  const question = new Question(
    wanted,
    (reply) => receive(view, key, wanted, reply),
    (partial) => {
      show(view, null, partial);
      waiting.get(view).filling = true;
      paint();
    },
  );
  waiting.set(view, { key, question });
}

export function refresh() {
  const isAsking = Boolean(state.series.question) && state.tab !== listTab();
  document.body.toggleAttribute("data-asking", isAsking);
  const visible = isAsking ? [] : visibleViews();
  for (const view of [...waiting.keys()]) if (!visible.includes(view)) stopWaiting(view);
  for (const view of visible) {
    const inputs = viewValues(view);
    const key = query(inputs);
    if (waiting.get(view)?.key === key) continue;
    stopWaiting(view);
    if (shown.get(view)?.key === key) continue;
    const again = attempt && state.manifest.views[view].ofList ? { attempt } : {};
    ask(view, key, { kind: "view", view, values: { ...inputs, ...again } });
  }
  paint();
}

/* Draws the visible views afresh, which undoes a zoom. */
export function redraw() {
  for (const view of visibleViews()) shown.delete(view);
  refresh();
}

/* For a list, also what was left undone or failed. */
export function retry() {
  for (const view of visibleViews().filter((view) => state.manifest.views[view].ofList)) {
    shown.delete(view);
    attempt = Date.now();
  }
  refresh();
}

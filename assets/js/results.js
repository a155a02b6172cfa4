/* Keeping the visible views up to date. A question about older settings is dropped, so no stale result is shown. */

import { element, set, setControl, setStyleSheet } from "./dash.js";
import { Question } from "./server.js";
import { query, state, values, visibleViews } from "./state.js";

const shown = new Map(); // by view, the settings that its figures are for, and the server's reply
const waiting = new Map(); // by view, the settings that have been asked for, and the question
const hints = new Map(); // by setting, what its empty control says

export function provenance(view) {
  return shown.get(view).reply.provenance;
}

/* What the server gave for the view's buttons. */
export function given(view) {
  return shown.get(view)?.reply.given;
}

export function forgetResults() {
  shown.clear();
}

function stopWaiting(view) {
  waiting.get(view)?.question.drop();
  waiting.delete(view);
}

function fill(view, lead, rest) {
  set(`lead-${view}`, { children: lead });
  if (document.getElementById(`rest-${view}`)) set(`rest-${view}`, { children: rest });
}

function failure({ error, retry }) {
  const parts = [element("H2", { children: "No result" }), element("P", { children: error })];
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
    const word = name.startsWith("if_") ? "Fitted" : "Auto";
    const placeholder = name in automatic ? `${word}: ${automatic[name]}` : word;
    if (hints.get(name) === placeholder) continue;
    hints.set(name, placeholder);
    for (const key of state.manifest.settings[name].controls) set({ type: "setting", key }, { placeholder });
  }
}

function paint() {
  for (const view of visibleViews()) if (!waiting.has(view)) showHints(view, shown.get(view)?.reply.automatic ?? {});
  const [first] = visibleViews();
  const failed = !shown.has(first) && !waiting.has(first); // its sliders stay, to undo what made it fail
  if (!failed) showSliders(first, shown.get(first)?.reply.automatic ?? {});
  const busy = [...waiting.keys()].map((view) => `.slot[data-slot="${view}"]`);
  setStyleSheet("busy", busy.length ? `${busy.join(",")} { --dim: 0.4; --working: block; }` : "");
  document.body.toggleAttribute("data-busy", busy.length > 0);
}

function receive(view, key, reply) {
  waiting.delete(view);
  if (reply.error) {
    fill(view, failure(reply), null);
    shown.delete(view);
  } else {
    fill(view, reply.lead, reply.rest);
    shown.set(view, { key, reply: { automatic: reply.automatic, given: reply.given, provenance: reply.provenance } });
  }
  paint();
}

export function refresh() {
  const visible = visibleViews();
  for (const view of [...waiting.keys()]) if (!visible.includes(view)) stopWaiting(view);
  for (const view of visible) {
    const inputs = values(state.manifest.views[view].inputs);
    const key = query(inputs);
    if (waiting.get(view)?.key === key) continue;
    stopWaiting(view);
    if (shown.get(view)?.key === key) continue;
    const question = new Question({ kind: "view", view, values: inputs }, (reply) => receive(view, key, reply));
    waiting.set(view, { key, question });
  }
  paint();
}

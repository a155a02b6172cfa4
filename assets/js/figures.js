/* What moves in a figure without a new answer from the server: highlights, the player, and a slider's preview. */

import { set } from "./dash.js";
import { Question } from "./server.js";
import { state, values, visibleViews } from "./state.js";

const FRAME_MS = 140;
let playing = null;
let drag = null; // while a slider is held: the question on its way, and whether that is behind the thumb

const plotsIn = (root) => [...(root?.querySelectorAll(".js-plotly-plot") ?? [])].filter((plot) => plot.data);
const tagged = (trace, tag) => Array.isArray(trace.meta) && trace.meta.includes(tag);

/* Fades all but the traces that a statement rests on, or with no statement brings them back. */
export function highlight(statement, on) {
  for (const plot of plotsIn(statement.closest(".slot"))) {
    const opacity = plot.data.map((trace) => (!on || tagged(trace, statement.dataset.evidence) ? 1 : 0.13));
    window.Plotly.restyle(plot, { opacity });
  }
}

function player() {
  const card = [...document.querySelectorAll("[data-player]")].find((element) => element.offsetParent);
  return card && { card, ...JSON.parse(card.dataset.player), at: Number(card.dataset.frame) };
}

export function showFrame(index) {
  const { card, labels } = player() ?? {};
  if (!labels?.[index]) return;
  card.dataset.frame = index;
  card.querySelector(".player output").textContent = labels[index];
  for (const plot of plotsIn(card)) {
    const frames = plot.layout.meta?.frames;
    const x = plot.data[0].x[index];
    if (frames) window.Plotly.restyle(plot, { y: frames.map((rows) => rows[index]) });
    else window.Plotly.relayout(plot, { "shapes[0].x0": x, "shapes[0].x1": x });
  }
}

export function togglePlay(button) {
  const stop = () => {
    clearTimeout(playing);
    playing = null;
    button.setAttribute("aria-pressed", "false");
  };
  if (playing) return stop();
  const { card, labels, at } = player();
  const advance = (index) => {
    if (index >= labels.length || !card.offsetParent) return stop();
    set({ type: "player", key: card.closest(".slot").dataset.slot }, { value: index });
    playing = setTimeout(() => advance(index + 1), FRAME_MS);
  };
  button.setAttribute("aria-pressed", "true");
  advance(at >= labels.length - 1 ? 0 : at + 1);
}

/* The dates of the window that ends nearest to `date`, or of the one on show. */
export function windowDates(date) {
  const { ranges, at, sets_back: setsBack, is_short: isShort } = player();
  const gaps = ranges.map(([, end]) => Math.abs(Date.parse(end) - Date.parse(date?.slice(0, 10))));
  const [start, end] = ranges[date ? gaps.indexOf(Math.min(...gaps)) : at];
  return { start, end, setsBack, isShort };
}

/* The band moves with its curve, which is the last of the moving traces. */
function movePreview(view, curves) {
  plotsIn(document.querySelector(`.slot.lead[data-slot="${view}"]`)).forEach((plot, i) => {
    const moving = plot.data.flatMap((trace, index) => (tagged(trace, "moving") ? [index] : []));
    const before = plot.data[moving.at(-1)].y;
    const y = moving.map((index) => plot.data[index].y.map((value, n) => value + curves[i][n] - before[n]));
    window.Plotly.restyle(plot, { y }, moving);
  });
}

/* One question at a time, so that the curve keeps up with the thumb however fast that moves. */
function askPreview(own) {
  const [view] = visibleViews();
  const inputs = values(state.manifest.views[view].inputs);
  own.behind = false;
  own.question = new Question({ kind: "preview", view, values: inputs }, ({ curves }) => {
    own.question = null;
    if (curves) movePreview(view, curves);
    if (own.behind) askPreview(own);
  });
}

export function startDrag() {
  drag = { moved: false, behind: false, question: null };
}

/* Whether a slider is being dragged. If so, its curve follows the settings as they are now. */
export function followDrag() {
  if (!drag) return false;
  drag.moved = true;
  if (drag.question) drag.behind = true;
  else askPreview(drag);
  return true;
}

/* Whether a drag has changed anything. */
export function endDrag() {
  const moved = drag?.moved;
  drag?.question?.drop();
  drag = null;
  return moved;
}

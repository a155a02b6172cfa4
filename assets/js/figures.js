/* What moves in a figure without a new answer from the server: highlights and the player. */

import { set } from "./dash.js";

const FRAME_MS = 140;
let playing = null;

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

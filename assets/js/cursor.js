/* One horizon, marked on all four curves, with the distribution of the returns over it. */

import { set } from "./dash.js";

const thumbIn = (card) => card.querySelector(".cursor [role=slider]");

/* The slider holds the horizon, so the keys move it, and the pointer only moves the slider. */
function showHorizon(card) {
  const index = Number(thumbIn(card).ariaValueNow);
  const { horizons, values, pictures, readings } = JSON.parse(card.dataset.cursor);
  if (index >= horizons.length) return; // the slider has yet to follow a new answer
  const at = Math.log10(horizons[index]);
  card.querySelector(".cursor img").src = pictures[index];
  card.querySelector(".cursor output").textContent = readings[index];
  thumbIn(card).ariaValueText = readings[index];
  card.querySelectorAll("figure").forEach((figure, i) => {
    const area = figure.querySelector(".nsewdrag")?.getBoundingClientRect();
    if (!area) return;
    const [low, high] = figure.querySelector(".js-plotly-plot").layout.xaxis.range;
    const { left, top } = figure.getBoundingClientRect();
    figure.dataset.value = values[index][i];
    figure.style.setProperty("--left", `${area.left - left + (area.width * (at - low)) / (high - low)}px`);
    figure.style.setProperty("--top", `${area.top - top}px`);
    figure.style.setProperty("--height", `${area.height}px`);
  });
}

function followPointer({ target, clientX }) {
  const card = target.matches?.(".nsewdrag") && target.closest("[data-cursor]");
  if (!card) return;
  const area = target.getBoundingClientRect();
  const [low, high] = target.closest(".js-plotly-plot").layout.xaxis.range;
  const at = low + ((high - low) * (clientX - area.left)) / area.width;
  const gaps = JSON.parse(card.dataset.cursor).horizons.map((horizon) => Math.abs(Math.log10(horizon) - at));
  const index = gaps.indexOf(Math.min(...gaps));
  if (index === Number(thumbIn(card).ariaValueNow)) showHorizon(card);
  else set({ type: "cursor", key: card.closest(".slot").dataset.slot }, { value: index });
}

/* A new answer reuses the card's elements, so it is shown again then, as well as when the slider moves. */
function followSliders(changes) {
  for (const { target } of changes) {
    const card = target.closest("[data-cursor]");
    if (card) showHorizon(card);
  }
}

function hideLines() {
  for (const figure of document.querySelectorAll("figure[data-value]")) delete figure.dataset.value;
}

export function listenToCursors() {
  const watched = { subtree: true, attributeFilter: ["aria-valuenow", "data-cursor"] };
  new MutationObserver(followSliders).observe(document.body, watched);
  for (const name of ["pointerdown", "pointermove"]) document.addEventListener(name, followPointer);
  window.addEventListener("resize", hideLines);
}

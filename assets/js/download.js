/* Saving tables, figures and reports. */

import { message } from "./dash.js";
import { arrangedRows } from "./grid.js";
import { provenance } from "./results.js";
import { asJson, Question, send } from "./server.js";
import { state, values, viewValues, visibleViews } from "./state.js";

function save(href, name) {
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

function fileName(title, suffix) {
  const plain = title.toLowerCase().replace("ζ", "zeta");
  return `momentscope-${plain.replace(/[^\p{L}\p{M}\p{N}]+/gu, "-").replace(/^-|-$/g, "")}.${suffix}`;
}

function literal(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

async function saveFile(address, title, suffix, options) {
  try {
    const href = URL.createObjectURL(await (await send(address, options)).blob());
    save(href, fileName(title, suffix));
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  } catch (error) {
    message("The download failed", error.message);
  }
}

/* The options of a request for a button's table, as it is sorted and filtered. */
export async function asArranged(button) {
  const rows = button.closest("#grid-head") && (await arrangedRows());
  return rows ? asJson({ rows }) : undefined;
}

export async function saveTable(button) {
  return saveFile(button.dataset.address, button.previousSibling.textContent, "csv", await asArranged(button));
}

/* `words` are the author's title and comment. */
export async function saveReport(format, sections, words = {}) {
  const view = visibleViews().at(-1);
  const { ofList } = state.manifest.views[view];
  const name = ofList ? state.tab : state.series.name;
  const subject = ofList
    ? { view, values: viewValues(view), rows: await arrangedRows() }
    : { values: { ...values(), sections } };
  return new Question({ kind: "report", format, ...subject, ...words }, ({ error, address }) => {
    if (error) message("The report was not made", error);
    else saveFile(address, sections === "memo" ? `${name} memo` : name, format);
  });
}

/* The figure on white, with the title and legend that the page draws around it, and where it came from. */
export async function saveFigure(figure, format) {
  const plot = figure.querySelector(".js-plotly-plot");
  const title = figure.querySelector("figcaption span").textContent;
  const facts = Object.entries(provenance(figure.closest(".slot").dataset.slot));
  const lines = facts.flatMap(([key, value]) => `${key}: ${value}`.match(/.{1,170}(?:\s|$)|.{1,170}/g)).map(literal);
  const corner = { xref: "paper", yref: "paper", x: 0, y: 0, xanchor: "left", yanchor: "top", yshift: -55 };
  const footer = { text: lines.join("<br>"), align: "left", showarrow: false, font: { size: 9, color: "#5b6678" } };
  const layout = {
    ...structuredClone(plot.layout),
    title: { text: literal(title), x: 0.02, font: { size: 16, color: "#1b2433" } },
    showlegend: true,
    legend: { traceorder: "normal" },
    margin: { l: 70, r: 30, t: 50, b: 70 + 12 * lines.length },
    annotations: [...structuredClone(plot.layout.annotations ?? []), { ...footer, ...corner }],
  };
  const size = { format, width: 1000, height: 600, scale: format === "png" ? 2 : 1 };
  save(await window.Plotly.toImage({ data: structuredClone(plot.data), layout }, size), fileName(title, format));
}

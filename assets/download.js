/* Saving tables, figures and reports. */
"use strict";

MS.download = {
  save(href, name) {
    Object.assign(document.createElement("a"), { href, download: name }).click();
  },

  async fetch(address, name) {
    try {
      const href = URL.createObjectURL(await (await MS.data.send(address)).blob());
      MS.download.save(href, name);
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    } catch (error) {
      MS.data.message("The download failed", error.message);
    }
  },

  fileName: (title, suffix) => `momentscope-${title.toLowerCase().replace("ζ", "zeta").replace(/[^a-z0-9]+/g, "-").replace(/^-|-$/g, "")}.${suffix}`,

  /* The figure on white, with the title and legend that the page draws around it, and where it came from. */
  async figure(element, format) {
    const plot = element.querySelector(".js-plotly-plot");
    const title = element.querySelector("figcaption span").textContent;
    const literal = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
    const facts = Object.entries(MS.results.provenance[element.closest(".slot").dataset.slot]);
    const lines = facts.flatMap(([key, value]) => `${key}: ${value}`.match(/.{1,170}(?:\s|$)|.{1,170}/g)).map(literal);
    const layout = structuredClone(plot.layout);
    const footer = { text: lines.join("<br>"), align: "left", showarrow: false, font: { size: 9, color: "#5b6678" } };
    Object.assign(layout, {
      title: { text: literal(title), x: 0.02, font: { size: 16, color: "#1b2433" } },
      showlegend: true,
      legend: { traceorder: "normal" },
      margin: { l: 70, r: 30, t: 50, b: 70 + 12 * lines.length },
      annotations: [...(layout.annotations ?? []), { ...footer, xref: "paper", yref: "paper", x: 0, y: 0, xanchor: "left", yanchor: "top", yshift: -55 }],
    });
    const href = await Plotly.toImage({ data: structuredClone(plot.data), layout }, { format, width: 1000, height: 600, scale: format === "png" ? 2 : 1 });
    MS.download.save(href, MS.download.fileName(title, format));
  },
};

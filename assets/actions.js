/* What each element with a data-action does when it is pressed. */
"use strict";

MS.actions = {
  ticker() {
    const symbol = document.getElementById("ticker").value.trim().toUpperCase();
    if (symbol) MS.data.load({ src: `ticker:${symbol}` });
    else MS.data.message("Not loaded", "Type a ticker symbol first, such as AAPL.");
  },
  paste: () => MS.set("paste-dialog", { opened: true }),
  "load-pasted"() {
    MS.set("paste-dialog", { opened: false });
    MS.data.upload(new Blob([document.getElementById("pasted").value]), "Pasted data");
  },
  answer: ({ dataset }) => MS.data.load({ ...MS.data.wanted.spec, [dataset.option]: dataset.value }),
  reading: () => MS.set("reading-dialog", { opened: true }),
  "confirm-delete": () => MS.set("delete-dialog", { opened: true }),
  async delete() {
    MS.set("delete-dialog", { opened: false });
    try {
      await MS.data.remove(MS.series.spec.src);
      MS.results.shown = {};
      MS.data.load({ src: MS.manifest.defaultSource });
    } catch (error) {
      MS.data.message("Not deleted", error.message);
    }
  },

  go({ dataset }) {
    MS.goTo(dataset.tab, dataset.view);
    MS.changed();
    window.scrollTo(0, 0);
  },
  retry: () => MS.results.refresh(),
  cancel: () => MS.results.stop("Cancelled."),

  keep() {
    const [value, kept] = [MS.query(MS.series.spec), MS.settings.compare ?? []];
    if (kept.includes(value)) return;
    if (kept.length >= 4) return MS.data.message("Not kept", "Four series are already being compared. Remove one first.");
    MS.data.labels[value] = MS.series.label;
    MS.data.showComparisons();
    MS.setSetting("compare", [...kept, value]);
    MS.changed();
  },
  "overlay-pattern"() {
    MS.setSetting("mr_pattern", true);
    MS.goTo(MS.tab, "curves");
    MS.changed();
  },
  "load-pattern"() {
    const prefix = `${MS.settings.pattern}_`;
    const sliders = Object.keys(MS.manifest.settings).filter((key) => key.startsWith(prefix) && MS.manifest.settings[key].kind === "slider");
    const values = sliders.map((key) => `${key.slice(prefix.length)}=${MS.settings[key]}`).join(",");
    MS.data.load({ src: `sim:${MS.manifest.patterns[MS.settings.pattern]}${values && `:${values}`}` });
  },

  figure: (button) => MS.download.figure(button.closest("figure"), button.dataset.format),
  table: (button) => MS.download.fetch(button.dataset.address, MS.download.fileName(button.previousSibling.textContent, "csv")),
  report: ({ dataset }) => MS.results.addJob({ id: ++MS.results.count, report: dataset.format, name: MS.series.name, values: MS.values() }, "Preparing the report"),
  "copy-link": (button) => MS.actions.copy(button, location.href),
  "copy-code": (button) => MS.actions.copy(button, button.nextSibling.textContent),

  async copy(button, text) {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      // The clipboard API is withheld from plain HTTP, which is how a team server is often reached.
      const field = document.body.appendChild(Object.assign(document.createElement("textarea"), { value: text }));
      field.select();
      document.execCommand("copy");
      field.remove();
    }
    button.dataset.copied = "";
    setTimeout(() => delete button.dataset.copied, 1500);
  },
};

document.addEventListener("click", (event) => {
  const target = event.target.closest("[data-action]");
  if (!target || !MS.series) return;
  event.preventDefault();
  MS.actions[target.dataset.action](target);
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.id === "ticker") MS.actions.ticker();
});

/* The dialog for a portfolio's weights. It shows the exposure as they are typed, and applies only what it has shown. */

import { element, remember, set } from "./dash.js";
import { short } from "./lists.js";
import { changed, setSetting } from "./page.js";
import { given } from "./results.js";
import { Question } from "./server.js";
import { listValues, state } from "./state.js";

const PAUSE_MS = 400;
const LONGEST_IN_A_QUESTION = 50000;

const reading = {}; // the dialog's two menus, with "auto" where the person has not said
let timer = null;
let question = null;

const typedIn = (id) => document.getElementById(id)?.value.trim() ?? "";

export function chooseReading(key, value) {
  reading[key] = value;
  remember({ type: "weights", key }, value);
  set({ type: "weights", key }, { value });
  document.body.dataset.capital = ["auto", "amounts"].includes(reading.weights_are) ? reading.capital : "none";
}

function showError(error) {
  set("weights-exposure", { children: element("P", { children: error, className: "note warning" }) });
}

/* Resolves to the server's reply, which is empty if a later question takes its place. */
async function askExposure(text, sum) {
  clearTimeout(timer);
  question?.end({});
  const said = (value) => (value === "auto" ? null : value);
  const capital = document.body.dataset.capital === "none" ? null : said(reading.capital);
  const values = { ...listValues(), pf_weights_are: said(reading.weights_are), pf_capital: capital };
  const wanted = { kind: "exposure", values, sum };
  if (text.length > LONGEST_IN_A_QUESTION) values.pf_weights = await short(text, "Weights");
  else wanted.text = text;
  const reply = await new Promise((resolve) => {
    question = new Question(wanted, resolve);
  });
  if (reply.error) throw new Error(reply.error);
  if (reply.shown) set("weights-exposure", { children: reply.shown });
  return reply;
}

export function showExposure(text = typedIn("weights-text"), sum = typedIn("weights-sum")) {
  askExposure(text, sum).catch((error) => showError(error.message));
}

export function weightsTyped() {
  clearTimeout(timer);
  timer = setTimeout(showExposure, PAUSE_MS);
}

export function openWeights() {
  const { pf_weights: weights, pf_weights_are: weightsAre, pf_capital: capital } = state.settings;
  const isInLink = weights && !weights.startsWith("@");
  const text = isInLink ? weights : (given().weights ?? "");
  const sum = Number(capital) > 0 ? Number(capital).toLocaleString("en-US", { maximumSignificantDigits: 17 }) : "";
  chooseReading("weights_are", weightsAre ?? "auto");
  chooseReading("capital", sum ? "sum" : (capital ?? "auto"));
  set("weights-text", { value: text });
  set("weights-sum", { value: sum });
  set("weights-exposure", { children: null });
  set("weights-dialog", { opened: true });
  showExposure(text, sum);
}

export async function applyWeights() {
  const text = typedIn("weights-text");
  document.body.toggleAttribute("data-loading", true);
  try {
    const { settings } = await askExposure(text, typedIn("weights-sum"));
    if (!settings) return;
    setSetting("pf_weights", (await short(text, "Weights")) || null);
    for (const [name, value] of Object.entries(settings)) setSetting(name, value);
    set("weights-dialog", { opened: false });
    changed();
  } catch (error) {
    showError(error.message);
  } finally {
    document.body.toggleAttribute("data-loading", false);
  }
}

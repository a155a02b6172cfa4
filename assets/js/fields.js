/* Fields that take typed numbers and dates. The server reads the text, and what it refuses stays, with the cause. */

import { set } from "./dash.js";
import { Question } from "./server.js";
import { state } from "./state.js";

const PAUSE_MS = 600;

const taken = new Map(); // by field, the value that its text stands for
const unread = new Map(); // by field, the timer or the question for a text that has not been read yet
const refused = new Set();
const awaiting = []; // what is to be done once nothing is unread
let writing = false;

const inputOf = (key) => document.getElementById(`field-${key}`);
const nameOf = (key) => key.split("@")[0];
const settingOf = (key) => state.manifest.settings[nameOf(key)] ?? state.manifest.data[key];

function asText(key, value) {
  const isAmount = value !== null && settingOf(key).money;
  return isAmount ? value.toLocaleString("en-US", { maximumSignificantDigits: 17 }) : String(value ?? "");
}

/* As typing would. Dash knows a field's text only once it is left, so it cannot be trusted to replace it. */
function type(input, text) {
  Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(input, text);
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

function write(key, value) {
  writing = true;
  type(inputOf(key), asText(key, value));
  writing = false;
}

const takenValue = (key) => (taken.has(key) ? taken.get(key) : settingOf(key).default);
const writeTaken = (key) => write(key, takenValue(key));

function track(key, waiting) {
  clearTimeout(unread.get(key)?.timer);
  unread.get(key)?.question?.drop();
  if (waiting) unread.set(key, waiting);
  else unread.delete(key);
  document.body.toggleAttribute("data-typing", unread.size > 0);
  if (!unread.size) for (const then of awaiting.splice(0)) then();
}

/* A button that is pressed straight after typing has to act on what was typed. */
export function whenRead(then) {
  if (unread.size) awaiting.push(then);
  else then();
}

/* Text that was typed for the data on screen must not land on the next. */
export function dropUnread() {
  for (const key of [...unread.keys()]) {
    track(key, null);
    writeTaken(key);
  }
}

export function refuse(key, error) {
  refused.add(key);
  set(`field-${key}`, { error });
}

export function accept(key) {
  if (refused.delete(key)) set(`field-${key}`, { error: null });
}

/* Leaves alone a field that already stands for the value, since someone may be typing in it. */
export function showField(key, value) {
  if (takenValue(key) === value && !refused.has(key)) return;
  track(key, null);
  accept(key);
  taken.set(key, value);
  writeTaken(key);
}

/* Calls `onValue(name, value, key)` for each text that is understood: after a pause, on Enter, or on leaving.
 * Calls `onEdit(key)` as soon as a text changes. */
export function listenToFields(onValue, onEdit) {
  function read(key, isFinished) {
    const name = nameOf(key);
    const question = new Question({ kind: "field", values: { [name]: inputOf(key).value } }, ({ values, error }) => {
      if (error) refuse(key, error);
      else {
        taken.set(key, values[name]);
        if (isFinished) writeTaken(key); // so that the person sees how it was read
        onValue(name, values[name], key);
      }
      track(key, null);
    });
    track(key, { question });
  }

  function finish(key) {
    if (unread.has(key)) read(key, true);
    else if (taken.has(key) && !refused.has(key)) writeTaken(key);
  }

  function step(key, direction) {
    const { step, low, high } = settingOf(key);
    const now =
      unread.get(key)?.stepped ??
      takenValue(key) ??
      Number.parseFloat(inputOf(key).placeholder.replace(/^\w+: |,/g, ""));
    if (!step || Number.isNaN(now) || unread.get(key)?.isTyped) return;
    const next = Math.min(Math.max(now + direction * step, low), high);
    const stepped = Number(next.toPrecision(12));
    accept(key);
    write(key, stepped);
    track(key, { stepped, timer: setTimeout(() => read(key, true), PAUSE_MS) });
  }

  const on = (name, handle) =>
    document.addEventListener(name, (event) => {
      const key = event.target.dataset?.field;
      if (key && !writing) handle(key, event);
    });
  on("input", (key) => {
    onEdit(key);
    accept(key);
    track(key, { isTyped: true, timer: setTimeout(() => read(key, false), PAUSE_MS) });
  });
  on("focusout", finish);
  on("keydown", (key, event) => {
    if (event.key === "Enter") finish(key);
    if (event.key === "ArrowUp") step(key, 1);
    if (event.key === "ArrowDown") step(key, -1);
  });
}

export function clearField(key) {
  inputOf(key).focus();
  type(inputOf(key), "");
  inputOf(key).blur();
}

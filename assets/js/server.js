/* Asking the server. A long answer is a job, which lasts only while its question is repeated. */

import { set } from "./dash.js";

const UNREACHABLE = "The server cannot be reached. Check that it is running, and try again.";
const PATIENCE_MS = 20000; // for a server or queue that is restarting
const REPLY_MS = 90000;
const PAGE = [...crypto.getRandomValues(new Uint32Array(3))].map((word) => word.toString(36)).join("");

const open = new Set(); // the questions that are not yet answered
let count = 0;

/* A plain request, whose failure is an Error with the server's words. `passing` marks one that may not recur. */
export async function send(address, options) {
  const response = await fetch(address, options).catch(() => {
    throw Object.assign(new Error(UNREACHABLE), { passing: true });
  });
  if (response.ok) return response;
  const body = await response.json().catch(() => ({}));
  const text = body.error ?? `The server refused the request (status ${response.status}).`;
  throw Object.assign(new Error(text), { passing: response.status >= 500 });
}

export function asJson(body) {
  return { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
}

function post(address, body, options) {
  return send(address, { ...asJson(body), ...options });
}

function showProgress() {
  const jobs = [...open].map((question) => question.job).filter(Boolean);
  const job = jobs.find(({ state }) => state === "running") ?? jobs[0];
  if (!job) {
    delete document.body.dataset.job;
    return;
  }
  document.body.dataset.job = job.state;
  set("job-label", { children: `${job.label}…` });
  set("job-bar", { value: Math.max(3, Math.round(100 * job.done)) });
}

/* Calls `onReply` once, with the result or with an `error`, unless it is dropped first.
 * `onPartial` gets each result that is not yet whole. */
export class Question {
  constructor(wanted, onReply, onPartial) {
    count += 1;
    Object.assign(this, { wanted, onReply, onPartial, memo: {}, asker: `${PAGE}-${count}`, job: null });
    open.add(this);
    this.keepAsking();
  }

  async askOnce() {
    const body = { wanted: this.wanted, asker: this.asker, waiting: Boolean(this.job), memo: this.memo };
    try {
      const response = await post("ask", body, { signal: AbortSignal.timeout(REPLY_MS) });
      return await response.json().catch(() => ({ trouble: UNREACHABLE }));
    } catch (error) {
      return error.passing ? { trouble: error.message } : { error: error.message, retry: true };
    }
  }

  async keepAsking() {
    let troubledSince = null;
    for (let turn = 0; open.has(this); turn += 1) {
      const reply = await this.askOnce();
      if (!open.has(this)) return reply.job && this.withdraw();
      if (!reply.job && !reply.trouble) return this.end(reply);
      troubledSince = reply.trouble ? (troubledSince ?? Date.now()) : null;
      if (reply.trouble && Date.now() - troubledSince > PATIENCE_MS) return this.fail(reply.trouble);
      this.job = reply.job ?? { state: "waiting", label: "Reconnecting", done: 0 };
      this.memo = reply.job?.memo ?? this.memo;
      if (reply.partial) this.onPartial(reply.partial);
      showProgress();
      await new Promise((resolve) => setTimeout(resolve, reply.job ? Math.min(100 + 40 * turn, 700) : 1000));
    }
  }

  withdraw() {
    post("cancel", { asker: this.asker }, { keepalive: true }).catch(() => {});
  }

  drop() {
    if (open.delete(this) && this.job) this.withdraw();
    showProgress();
  }

  end(reply) {
    open.delete(this);
    showProgress();
    this.onReply(reply);
  }

  fail(error, cancelled = false) {
    this.drop();
    this.onReply({ error, cancelled, retry: true });
  }
}

export function cancelJobs() {
  for (const question of [...open]) if (question.job) question.fail("Cancelled.", true);
}

window.addEventListener("pagehide", cancelJobs);

/* Asking for the visible views, and running long ones as jobs. A reply to anything but the latest ticket is dropped. */
"use strict";

MS.results = {
  count: 0,
  shown: {}, // by view, the settings that its figures are for
  waiting: {}, // by view, the ticket that has been sent
  provenance: {},
  automatic: {}, // by view, the values that its blank settings took
  hints: {},
  queue: [], // tickets that need a job; the first is running

  refresh() {
    const { shown, waiting } = MS.results;
    const visible = MS.visibleViews();
    for (const view of Object.keys(waiting)) if (!visible.includes(view)) delete waiting[view];
    visible.forEach((view, lane) => {
      const values = MS.values(MS.manifest.views[view].inputs);
      const key = MS.query(values);
      if (shown[view] === key) delete waiting[view];
      else if (waiting[view]?.key !== key) {
        waiting[view] = { id: ++MS.results.count, view, values, key };
        MS.set({ type: "request", key: lane }, { data: waiting[view] });
      }
    });
    MS.results.keepJobs((ticket) => ticket.report || waiting[ticket.view]?.id === ticket.id);
  },

  paint() {
    const { automatic, hints } = MS.results;
    for (const view of MS.visibleViews()) {
      if (!automatic[view]) continue;
      // Views share controls, so a hint that this view did not give is taken away.
      for (const key of MS.manifest.views[view].controls.filter((key) => key in automatic[view] || key in hints)) {
        const word = key.startsWith("if_") ? "Fitted" : "Auto";
        const placeholder = key in automatic[view] ? `${word}: ${automatic[view][key]}` : word;
        if (hints[key] !== placeholder) for (const control of MS.manifest.settings[key].controls) MS.set({ type: "setting", key: control }, { placeholder });
        hints[key] = placeholder;
      }
    }
    const busy = Object.keys(MS.results.waiting).map((view) => `.slot[data-slot="${view}"]`);
    MS.sheet("busy", busy.length ? `${busy.join(",")} { --dim: 0.4; --working: block; }` : "");
    document.body.toggleAttribute("data-busy", busy.length > 0);
    if (!MS.results.queue.length) delete document.body.dataset.job;
  },

  keepJobs(wanted, finished = false) {
    const [running] = MS.results.queue;
    MS.results.queue = MS.results.queue.filter(wanted);
    const [next] = MS.results.queue;
    if (running && running !== next && !finished && !next) MS.set("job-stop", { data: ++MS.results.count });
    if (next && next !== running) MS.results.start(next); // Dash ends a job that another replaces
    MS.results.paint();
  },

  start(ticket) {
    document.body.dataset.job = "starting";
    MS.results.progress(ticket.label, 0);
    MS.set("job", { data: ticket });
  },

  addJob(ticket, label) {
    if (MS.results.queue.push({ ...ticket, label }) === 1) MS.results.start(MS.results.queue[0]);
    MS.results.paint();
  },

  progress(label, done) {
    MS.set("job-label", { children: `${label}…` });
    MS.set("job-bar", { value: Math.max(3, Math.round(100 * done)) });
  },

  fill(view, lead, rest) {
    MS.set(`lead-${view}`, { children: lead });
    if (document.getElementById(`rest-${view}`)) MS.set(`rest-${view}`, { children: rest });
  },

  fail(view, text, retry) {
    const button = MS.element("Button", { children: "Run again", className: "tool", "data-action": "retry" });
    const parts = [MS.element("H2", { children: "No result" }), MS.element("P", { children: text }), ...(retry ? [button] : [])];
    MS.results.fill(view, MS.element("Div", { children: parts, className: "card failure", role: "alert" }), null);
    delete MS.results.waiting[view];
    delete MS.results.shown[view];
    MS.results.automatic[view] = {};
  },

  receive(reply, fromJob) {
    const { queue, waiting } = MS.results;
    // A job whose ticket was lost with the queue can only be the running one.
    const ticket = reply.ticket.id ? reply.ticket : queue[0];
    if (!ticket) return;
    if (ticket.report && queue[0]?.id === ticket.id) {
      if (reply.error) MS.data.message("The export failed", reply.error);
      else MS.download.fetch(reply.address, MS.download.fileName(ticket.name, ticket.report));
    } else if (waiting[ticket.view]?.id === ticket.id) {
      if (reply.job) return MS.results.addJob(ticket, reply.job);
      if (reply.error) MS.results.fail(ticket.view, reply.error, reply.retry);
      else {
        MS.results.fill(ticket.view, reply.lead, reply.rest);
        MS.results.shown[ticket.view] = ticket.key;
        MS.results.provenance[ticket.view] = reply.provenance;
        MS.results.automatic[ticket.view] = reply.automatic;
        delete waiting[ticket.view];
      }
    }
    MS.results.keepJobs((job) => job.id !== ticket.id, fromJob);
  },

  stop(text) {
    for (const view of Object.keys(MS.results.waiting)) MS.results.fail(view, text, true);
    MS.results.keepJobs(() => false, text !== "Cancelled.");
  },
};

Object.assign(window.dash_clientside.momentscope, {
  replied() {
    for (const [id, reply] of MS.fired()) if (reply) MS.results.receive(reply, id === "job-done");
  },

  progressed(update) {
    if (!update) return;
    if (update.id === MS.results.queue[0]?.id) {
      document.body.dataset.job = "running";
      MS.results.progress(update.label, update.done);
    } else if (!MS.results.queue.length) {
      MS.set("job-stop", { data: ++MS.results.count }); // cancelled before the page had the job's handle
    }
  },
});

/* Dash says nothing when a callback's request fails, which would leave the page dimmed for ever. */
{
  const plainFetch = window.fetch;
  const lost = () => {
    const text = "The server did not answer. It may be restarting.";
    if (document.body.hasAttribute("data-loading")) MS.data.message("Not loaded", text);
    MS.data.busy(false);
    if (MS.series) MS.data.showControls();
    MS.results.stop(text);
  };
  window.fetch = (address, options) => {
    const sent = plainFetch(address, options);
    if (String(address).includes("_dash-update-component")) {
      sent.then((response) => response.ok || lost(), (error) => error.name === "AbortError" || lost());
    }
    return sent;
  };
}

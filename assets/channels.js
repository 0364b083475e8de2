// Sends the state to each channel's view (components/server/channels.py), one request at a time.
"use strict";

(() => {
  const PATIENCE_MS = 30000;
  let serial = 0;
  lab.channels = [];

  const source = (channel) => (channel.settles || channel.drawsControls ? lab.wanted : lab.state);
  function signature(channel) {
    const state = source(channel);
    if (channel.onlyFor && !channel.onlyFor[1].includes(state[channel.onlyFor[0]])) return "idle";
    return JSON.stringify(Object.entries(state).filter(([key]) => lab.covers(channel.watch, key)).sort());
  }
  const unsettled = () => lab.channels.some((channel) => channel.settles && !channel.shown);

  lab.mustSettle = (key) => lab.channels.some((c) => c.settles && lab.covers(c.watch, key));

  lab.refused = () => lab.channels.some((channel) => channel.settles && channel.slot && !channel.timer);

  function send(channel) {
    const ready = channel.settles || channel.drawsControls || !unsettled();
    if (!ready || channel.timer || signature(channel) === channel.sent) return;
    // Until the view has once succeeded, the state is still the link's own.
    const first = !channel.shown && (channel.opening ??= signature(channel)) === signature(channel);
    channel.sent = signature(channel);
    channel.asked = { ...source(channel) };
    channel.timer = setTimeout(() => giveUp(channel), PATIENCE_MS);
    const { asked: state, shown, seen } = channel;
    const owned = Object.keys(lab.remembered("uploads") ?? {}).reverse().slice(0, 10);
    const data = { state, shown, seen, owned, first, serial: ++serial };
    if (channel.direct) post(channel, data);
    else lab.setProps({ request: channel.name }, { data });
  }

  // Resolves with a direct channel's answer, or with null if there is none.
  lab.ask = (path, message) =>
    fetch(`${lab.config.prefix}channel/${path}`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(message),
      signal: AbortSignal.timeout(PATIENCE_MS),
    })
      .then((response) => (response.ok ? response.json() : null))
      .catch(() => null);

  async function post(channel, data) {
    const timer = channel.timer;
    const reply = await lab.ask(channel.name, data);
    if (channel.timer !== timer) return;
    if (reply) return lab.callbacks.onReply(reply, { reply: channel.name });
    clearTimeout(timer);
    giveUp(channel);
  }

  function giveUp(channel) {
    channel.timer = channel.sent = null;
    lab.showProblem("server", "The server does not answer. What is shown may be out of date.", {
      label: "Try again",
      command: "retry",
    });
    markBusy();
  }

  // The key of a control that is ahead of the state, as a slider is until it rests.
  let ahead = null;
  const follows = (channel, key) => key !== null && lab.covers(channel.watch, key);

  // What depends on `key` is marked as waiting, until its channel has caught up.
  lab.runAhead = (key) => {
    if (key === ahead) return;
    ahead = key;
    for (const channel of lab.channels) channel.waiting ||= follows(channel, key);
    if (key !== null) markBusy();
  };

  function markBusy() {
    for (const channel of lab.channels) {
      const behind = follows(channel, ahead) || channel.timer || signature(channel) !== channel.sent;
      const caughtUp = channel.waiting && !behind;
      if (caughtUp) channel.waiting = false;
      if (caughtUp && channel.hasFrames) lab.stopBlending();
      for (const id of channel.outputs) {
        document.getElementById(id)?.toggleAttribute("data-waiting", Boolean(channel.waiting));
      }
    }
    const busy = ahead !== null || lab.channels.some((channel) => channel.timer);
    document.body.dataset.busy = busy || lab.jobRunning();
  }

  lab.sync = (redrawControls = false) => {
    for (const channel of lab.channels) {
      if (redrawControls && channel.drawsControls) channel.sent = null;
      send(channel);
    }
    markBusy();
  };

  lab.resend = (which) => {
    lab.channels.filter(which).forEach((channel) => (channel.sent = null));
    lab.sync();
  };

  lab.commands.retry = () => lab.resend((channel) => channel.slot);

  lab.commands.undo = () => {
    lab.wanted = { ...lab.state };
    lab.sync(true);
  };

  lab.callbacks.start = (config, channels) => {
    lab.config = config;
    Object.assign(lab.wanted, config.start);
    Object.assign(lab.state, config.start);
    lab.channels = channels.map((channel) => ({ ...channel, seen: {}, shown: null }));
    document.title = `${config.title} · Short Rate Lab`;
    document.querySelector(`nav a[data-path="${CSS.escape(config.path)}"]`)?.setAttribute("aria-current", "page");
    lab.writeUrl();
    setTimeout(lab.sync);
  };

  const ignored = new Map();
  function setAside(sentences) {
    for (const [key, sentence] of Object.entries(sentences)) {
      ignored.set(key, sentence);
      delete lab.wanted[key];
      delete lab.state[key];
    }
    const text = [...new Set(ignored.values())].join(" ");
    lab.showProblem("link", `Part of this link could not be used, and the page shows its default there. ${text}`);
    lab.sync(true);
  }

  function report(channel, problem) {
    if (channel.slot) lab.showProblem(channel.slot, null);
    channel.slot = null;
    channel.problem = problem;
    if (!problem) return;
    const kept = channel.shown && !channel.drawsControls;
    const text = problem.text + (kept ? " The last good result is still shown." : "");
    const undo = kept && channel.settles ? { label: "Undo", command: "undo" } : null;
    const remedy = problem.passing ? { label: "Try again", command: "retry" } : undo;
    const slots = [problem.key, `channel:${channel.name}`];
    channel.slot = slots.find((slot) => slot && lab.showProblem(slot, text, ...(problem.offers ?? []), remedy));
  }

  // A control that is drawn again comes with an empty slot.
  lab.afterDrawing(() => {
    for (const channel of lab.channels.filter(({ slot }) => slot)) {
      const told = document.querySelector(`[data-problem="${CSS.escape(channel.slot)}"]:not(:empty)`);
      if (!told && !channel.timer) report(channel, channel.problem);
    }
  });

  lab.callbacks.onReply = (reply, id) => {
    const channel = lab.channels.find(({ name }) => name === id.reply);
    clearTimeout(channel.timer);
    channel.timer = null;
    Object.assign(channel.seen, reply.digests);
    channel.pending = reply.pending;
    if (reply.paint) lab.paint(reply.paint);
    // After Dash has applied the outputs that came with this reply.
    setTimeout(() => {
      lab.showProblem("server", null);
      const current = signature(channel) === channel.sent;
      if (current || !reply.problem) report(channel, reply.problem);
      if (reply.ok) channel.shown = channel.asked;
      if (Object.keys(reply.ignored).length) setAside(reply.ignored);
      else if (reply.ok && channel.settles && current) {
        lab.state = { ...lab.wanted };
        lab.publish();
      }
      lab.scheduleJob();
      lab.sync();
    });
    return window.dash_clientside.no_update;
  };
})();

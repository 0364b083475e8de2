// Runs the background job that a channel is waiting for (components/background/jobs.py), and shows its bar.
"use strict";

(() => {
  // The server answers every poll, even for a run that waits, so this much silence is its own.
  const SILENCE_SECONDS = 20;
  const RETRY_MS = 1000;
  let running = null;
  let stopped = null;
  let finished = null;
  let ticket = 0;
  let silence = 0;
  // "sent": Dash has no handle on the order yet, and could not cancel it. "queued", "started".
  // "refused": the server had no place for it. "due": it is time to order it again.
  let stage = null;
  let queuedSince = 0;

  const identity = (order) => JSON.stringify([order.name, order.state]);
  const awaited = () => lab.channels.map((channel) => channel.pending).filter(Boolean);

  function paint(mode, text = "", fraction = 0) {
    document.getElementById("job-bar").dataset.mode = mode;
    document.getElementById("job-text").textContent = text;
    const bar = document.getElementById("job-fraction");
    if (fraction > 0) bar.value = fraction;
    else bar.removeAttribute("value");
  }

  const cancel = () => lab.setProps("job-cancel", { data: { at: Date.now() } });

  function halt() {
    if (running) cancel();
    running = null;
  }

  function stop(order, sentence) {
    stopped = identity(order);
    paint("stopped", sentence);
    lab.sync();
  }

  lab.jobRunning = () => running !== null;

  lab.scheduleJob = () => {
    const [order] = awaited();
    if (!order) {
      halt();
      stopped = finished = null;
      return paint("idle");
    }
    const again = running && identity(order) === identity(running);
    if (again && stage !== "due") return;
    if (identity(order) === stopped) return;
    if (identity(order) === finished) {
      return stop(order, `${order.title} finished, but the server could not keep the result.`);
    }
    if (stage === "sent") return;
    [running, stopped, silence, stage, queuedSince] = [order, null, 0, "sent", Date.now()];
    if (!again) paint("running", `${order.title}…`);
    lab.setProps("job-order", { data: { ...order, ticket: ++ticket } });
  };

  lab.callbacks.onJobProgress = (progress) => {
    if (!progress) return;
    silence = 0;
    if (stage === "sent") {
      stage = "queued";
      if (!running) cancel();
      // What was asked for in the meantime.
      setTimeout(() => (lab.scheduleJob(), lab.sync()), 50);
      if (progress.fraction === undefined) return;
    }
    if (!running) return;
    if (progress.fraction === undefined) {
      const late = stage === "queued" && Date.now() - queuedSince > 2000;
      return late ? paint("running", `${running.title}: waiting for a worker`) : undefined;
    }
    if (stage === "queued") stage = "started";
    paint("running", progress.text ? `${running.title}: ${progress.text}` : `${running.title}…`, progress.fraction);
  };

  // The channels are asked first, since another page's run may have left the result.
  function waitForPlace(sentence) {
    stage = "refused";
    paint("running", `${running.title}: ${sentence}`);
    setTimeout(() => {
      if (stage !== "refused" || !running) return;
      stage = "due";
      lab.resend((channel) => channel.pending);
    }, RETRY_MS);
  }

  lab.callbacks.onJobDone = (done) => {
    if (!running || done.ticket !== ticket) return;
    const order = running;
    if (done.wait) return waitForPlace(done.wait);
    running = stage = null;
    if (done.failure) return stop(order, done.failure);
    finished = identity(order);
    const waiting = lab.channels.filter((channel) => channel.pending);
    waiting.forEach((channel) => (channel.pending = null));
    setTimeout(() => lab.resend((channel) => waiting.includes(channel)));
  };

  lab.commands.cancelJob = () => {
    const order = running;
    halt();
    if (order) stop(order, `${order.title} was cancelled. Any result shown is from the earlier settings.`);
  };

  lab.commands.rerunJob = () => {
    stopped = finished = null;
    lab.scheduleJob();
    lab.sync();
  };

  setInterval(() => {
    if (!(running || stage === "sent") || document.hidden || ++silence < SILENCE_SECONDS) return;
    const order = running ?? awaited()[0];
    halt();
    stage = null;
    if (!order) return;
    stop(order, `${order.title} stopped answering: the server is busy or was restarted.`);
  }, 1000);
})();

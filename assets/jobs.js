// Runs the background job that a channel is waiting for (components/jobs.py), and shows its bar.
"use strict";

(() => {
  // A running job reports twice a second, so this much silence means that it has died.
  const SILENCE_SECONDS = 20;
  let running = null;
  let stopped = null;
  let finished = null;
  let ticket = 0;
  let silence = 0;

  const identity = (order) => JSON.stringify([order.name, order.state]);
  const awaited = () => lab.channels.map((channel) => channel.pending).filter(Boolean);

  function paint(mode, text = "", fraction = 0) {
    document.getElementById("job-bar").dataset.mode = mode;
    document.getElementById("job-text").textContent = text;
    const bar = document.getElementById("job-fraction");
    if (fraction > 0) bar.value = fraction;
    else bar.removeAttribute("value");
  }

  function halt() {
    if (running) lab.setProps("job-cancel", { data: ticket });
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
    if (running && identity(order) === identity(running)) return;
    if (identity(order) === stopped) return;
    if (identity(order) === finished) {
      return stop(order, `${order.title} finished, but the server could not keep the result.`);
    }
    [running, stopped, silence] = [order, null, 0];
    paint("running", `${order.title}…`);
    lab.setProps("job-order", { data: { ...order, ticket: ++ticket } });
  };

  lab.callbacks.onJobProgress = (progress) => {
    if (!running || !progress) return;
    silence = 0;
    paint("running", progress.text ? `${running.title}: ${progress.text}` : `${running.title}…`, progress.fraction);
  };

  lab.callbacks.onJobDone = (done) => {
    if (!running || done.ticket !== ticket) return;
    const order = running;
    running = null;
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
    if (!running || document.hidden || ++silence < SILENCE_SECONDS) return;
    const order = running;
    halt();
    stop(order, `${order.title} stopped answering: the server is busy or was restarted.`);
  }, 1000);
})();

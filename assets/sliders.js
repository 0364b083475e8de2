// The model's sliders, each with a number box and a lock (components/pages/workbench/sliders.py).
"use strict";

(() => {
  let specs = {};
  // What each control was last set to from here, so that its echo is not taken for the user.
  let written = {};
  let moving = null;

  const valueOf = (key) => {
    const given = Number(lab.state[key] ?? NaN);
    return Number.isFinite(given) ? given : specs[key].fitted;
  };
  const tidy = (number, digits) => Number(number.toPrecision(digits));

  function write(key, kind, value, more = {}) {
    const mark = JSON.stringify(value);
    if (written[`${kind} ${key}`] === mark) return;
    written[`${kind} ${key}`] = mark;
    lab.setProps(kind === "slider" ? { slider: key } : { control: key, kind }, { value, ...more });
  }

  const fromUser = (kind, handler) => (key, value) => {
    if (!specs[key] || written[`${kind} ${key}`] === JSON.stringify(value)) return;
    written[`${kind} ${key}`] = JSON.stringify(value);
    handler(key, value, specs[key]);
  };

  // A value outside the range widens it, on the slider's own steps and within the domain.
  function widen(spec, shown) {
    const beyond = (shown < spec.min ? -1 : 1) * 0.2 * Math.abs(shown);
    const edge = tidy(Math.round((shown + beyond) / spec.step) * spec.step, 12);
    if (shown > spec.max) spec.max = Math.min(Math.max(edge, shown), (spec.high ?? Infinity) * spec.scale);
    if (shown < spec.min) spec.min = spec.low === null ? Math.min(edge, shown) : shown;
    return { min: spec.min, max: spec.max };
  }

  function show() {
    for (const [key, spec] of Object.entries(specs)) {
      const shown = tidy(valueOf(key) * spec.scale, 14);
      write(key, "slider", shown, widen(spec, shown));
      const text = String(tidy(shown, 6));
      // Each change through Dash costs a pass over the page, so a moving slider's box waits.
      if (key === moving) document.querySelector(`.parameter[data-key="${key}"] input`).value = text;
      else if (spec.typed === undefined || spec.typed !== lab.state[key]) write(key, "box", text);
      if (spec.lockable) write(key, "lock", `hold.${key}` in lab.state ? ["1"] : []);
    }
  }

  const onSlide = fromUser("slider", (key, shown, spec) => {
    lab.showProblem(key, null);
    lab.change({ [key]: tidy(shown / spec.scale, 12) }, true);
  });

  // These sliders have no Dash callback, which would take as long as a repaint. Their thumbs are followed.
  const follower = new MutationObserver(([{ target }]) => onSlide(moving, Number(target.ariaValueNow)));
  let resting;
  function grab(event) {
    const track = event.target.closest?.(".parameter .track");
    if (!track || event.key === "Tab") return;
    clearTimeout(resting);
    follower.disconnect();
    moving = track.closest(".parameter").dataset.key;
    follower.observe(track, { subtree: true, attributeFilter: ["aria-valuenow"] });
  }
  function release() {
    if (!moving) return;
    clearTimeout(resting);
    resting = setTimeout(() => {
      follower.disconnect();
      delete written[`box ${moving}`];
      moving = null;
      show();
    }, 300);
  }
  for (const event of ["pointerdown", "keydown"]) document.addEventListener(event, grab, true);
  for (const event of ["pointerup", "pointercancel", "keyup"]) document.addEventListener(event, release, true);

  lab.kinds.box = fromUser("box", (key, text, spec) => {
    if (text.trim() === "") return lab.change({ [key]: "" }, true);
    const value = tidy(Number(text.replace(",", ".").replace("−", "-").replace("%", "")) / spec.scale, 15);
    const tooLow = spec.low !== null && (spec.excludesLow ? value <= spec.low : value < spec.low);
    if (!Number.isFinite(value) || tooLow || value > (spec.high ?? Infinity)) {
      return lab.showProblem(key, `'${text.slice(0, 40)}' is not allowed: ${spec.rule} The last value is kept.`);
    }
    lab.showProblem(key, null);
    spec.typed = String(value);
    lab.change({ [key]: value }, true);
  });

  lab.kinds.lock = fromUser("lock", (key, ticks) => lab.change({ [`hold.${key}`]: ticks.length ? valueOf(key) : "" }, true));

  lab.callbacks.onSliderSpecs = (given) => {
    specs = structuredClone(given.specs);
    written = {};
    setTimeout(show);
  };
  lab.listeners.push(show);

  const backToFit = () => Object.fromEntries(Object.keys(specs).map((key) => [key, ""]));

  lab.commands.backToFit = () => {
    Object.keys(specs).forEach((key) => lab.showProblem(key, null));
    lab.change(backToFit(), true);
  };

  lab.commands.showNotes = () => {
    if (lab.state.report) lab.change({ report: "" });
    document.getElementById("report").closest(".card").scrollIntoView({ behavior: "smooth" });
  };

  // Locked parameters are held where their sliders now stand.
  lab.commands.calibrate = () => {
    const locked = Object.keys(specs).filter((key) => `hold.${key}` in lab.state);
    const holds = Object.fromEntries(locked.map((key) => [`hold.${key}`, valueOf(key)]));
    lab.change({ ...backToFit(), ...holds }, true);
    lab.resend((channel) => channel.settles);
    lab.commands.rerunJob();
  };
})();

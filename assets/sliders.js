// The model's sliders, each with a number box and a lock (components/pages/workbench/sliders.py).
"use strict";

(() => {
  const FITTED_DIGITS = 4;
  // A thumb that has been still for this long is at rest, and gets its exact figures.
  const REST_MS = 150;
  // A pointer or a focus that only passes over a slider asks for no frames.
  const DWELL_MS = 80;
  let specs = {};
  // What each control was last set to from here, so that its echo is not taken for the user.
  let written = {};
  // The key and value of a thumb that has moved since it last rested.
  let moving = null;
  // The track of the slider that a pointer or a key holds.
  let held = null;

  const valueOf = (key) => {
    const given = Number(lab.state[key] ?? NaN);
    return Number.isFinite(given) ? given : specs[key].fitted;
  };
  const tidy = (number, digits) => Number(number.toPrecision(digits));
  const partOf = (key, selector) => document.querySelector(`.parameter[data-key="${key}"] ${selector}`);
  const keyOf = (target) => target.closest?.(".parameter")?.dataset.key;
  const isSlider = (target) => target.matches?.(".parameter [type=range]") && keyOf(target) in specs;

  function write(key, kind, value) {
    const mark = JSON.stringify(value);
    if (written[`${kind} ${key}`] === mark) return;
    written[`${kind} ${key}`] = mark;
    lab.setProps({ control: key, kind }, { value });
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
  }

  // Only an estimate is rounded. A held value with few digits was the user's, so it stays whole.
  function boxText(key, shown) {
    const chosen = key in lab.state || (`hold.${key}` in lab.state && shown === tidy(shown, 11));
    if (chosen) return String(shown);
    return String(Math.abs(shown) < 10 ** FITTED_DIGITS ? tidy(shown, FITTED_DIGITS) : Math.round(shown));
  }

  function sliderOf(key) {
    const track = partOf(key, ".track");
    if (track && !track.firstChild) {
      const slider = Object.assign(document.createElement("input"), { type: "range" });
      slider.setAttribute("role", "slider");
      slider.setAttribute("aria-label", track.dataset.label);
      track.append(slider);
    }
    return track?.firstChild;
  }

  function describe(slider, text, { min, max, unit }) {
    slider.setAttribute("aria-valuetext", `${text} ${unit}`.trim());
    slider.style.setProperty("--filled", (slider.value - min) / (max - min));
  }

  function show() {
    for (const [key, spec] of Object.entries(specs)) {
      const slider = sliderOf(key);
      if (!slider || key === moving?.key) continue;
      const shown = tidy(valueOf(key) * spec.scale, 15);
      const text = boxText(key, shown);
      widen(spec, shown);
      Object.assign(slider, { min: spec.min, max: spec.max, step: spec.step, value: shown });
      describe(slider, text, spec);
      // Each change through Dash costs a pass over the page, so the box is told on letting go.
      const typed = spec.typed !== undefined && spec.typed === lab.state[key];
      if (!typed && !held?.contains(slider)) write(key, "box", text);
      if (spec.lockable) write(key, "lock", `hold.${key}` in lab.state ? ["1"] : []);
    }
  }

  function commit(key, value) {
    lab.runAhead(null);
    lab.change({ [key]: value }, true);
  }

  let resting;
  function rest() {
    clearTimeout(resting);
    if (!moving) return;
    const { key, value } = moving;
    moving = null;
    commit(key, value);
  }

  document.addEventListener("input", ({ target }) => {
    if (!isSlider(target)) return;
    const [key, spec] = [keyOf(target), specs[keyOf(target)]];
    if (moving?.key !== key) rest();
    // The steps count from the left end, which need not be a round number.
    const round = Math.round(target.value / spec.step) * spec.step;
    const shown = tidy(Number(target.value) === spec.min ? spec.min : Math.min(round, spec.max), 12);
    moving = { key, value: tidy(shown / spec.scale, 12) };
    partOf(key, "[type=text]").value = shown;
    delete spec.typed;
    describe(target, shown, spec);
    lab.showProblem(key, null);
    lab.runAhead(key);
    clearTimeout(resting);
    // Where there are no frames to be had, the server draws each move.
    if (lab.blend(key, spec, moving.value)) resting = setTimeout(rest, REST_MS);
    else rest();
  });

  let dwelling;
  function approach({ type, target }) {
    clearTimeout(dwelling);
    const key = keyOf(target);
    if (!specs[key] || (type !== "pointerover" && !isSlider(target))) return;
    const fetchFrames = () => specs[key] && lab.approach(key, specs[key], valueOf(key));
    if (type === "pointerdown") fetchFrames();
    else dwelling = setTimeout(fetchFrames, DWELL_MS);
  }
  for (const event of ["pointerover", "focusin", "pointerdown"]) document.addEventListener(event, approach, true);

  // Of any slider, the date's too. While one is held, the panels' axes move as little as they can.
  lab.holding = () => held !== null;
  function grab({ type, key, target }) {
    if (type !== "keydown" || /^(Arrow|Page|Home|End)/.test(key)) held = target.closest?.(".track") ?? held;
  }
  function release() {
    if (!held) return;
    held = null;
    if (moving) return rest();
    lab.publish();
    lab.plots.showExact();
  }
  for (const event of ["pointerdown", "keydown"]) document.addEventListener(event, grab, true);
  for (const event of ["pointerup", "pointercancel", "keyup"]) document.addEventListener(event, release, true);
  window.addEventListener("blur", release);

  lab.kinds.box = fromUser("box", (key, text, spec) => {
    if (text.trim() === "") return lab.change({ [key]: "" }, true);
    const value = tidy(Number(text.replace(",", ".").replace("−", "-").replace("%", "")) / spec.scale, 15);
    const tooLow = spec.low !== null && (spec.excludesLow ? value <= spec.low : value < spec.low);
    if (!Number.isFinite(value) || tooLow || value > (spec.high ?? Infinity)) {
      return lab.showProblem(key, `'${text.slice(0, 40)}' is not allowed: ${spec.rule} The last value is kept.`);
    }
    lab.showProblem(key, null);
    spec.typed = String(value);
    lab.runAhead(key);
    commit(key, value);
  });

  lab.kinds.lock = fromUser("lock", (key, ticks) => lab.change({ [`hold.${key}`]: ticks.length ? valueOf(key) : "" }, true));

  lab.callbacks.onSliderSpecs = (given) => {
    specs = structuredClone(given.specs);
    written = {};
    setTimeout(show);
  };
  lab.listeners.push(show);
  lab.afterDrawing(() => document.querySelector(".parameter .track:empty") && show());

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

// The grid and the labels of an axis that a slider has moved, drawn on the layer as Plotly would.
"use strict";

(() => {
  const PIXELS_A_TICK = { x: 80, y: 40 };
  const STANDOFF = 4;

  function label(value, step) {
    const short = step < 1e-4 || step >= 1e5;
    const round = Number(value.toPrecision(12));
    return (short && round ? round.toExponential() : String(round)).replaceAll("-", "−");
  }

  // Pairs of a value and its label: the figure's own, or else multiples of 1, 2 or 5 times a power of ten.
  function ticksOf({ tickvals, ticktext, range: [low, high], nticks }, room) {
    if (tickvals) return tickvals.map((value, i) => [value, ticktext[i]]);
    const rough = (high - low) / (nticks ?? Math.min(Math.max(room, 4), 9) + 1);
    const power = 10 ** Math.floor(Math.log10(rough));
    const count = (step) => Math.floor(high / step) - Math.ceil(low / step) + 1;
    const steps = [1, 2, 5, 10].map((multiple) => multiple * power).filter((step) => count(step) > 1);
    const step = steps.find((each) => each >= rough) ?? steps.at(-1);
    const values = Array.from({ length: count(step) }, (_, i) => (Math.ceil(low / step) + i) * step);
    return values.map((value) => [value, label(value, step)]);
  }

  // `subplots` are pairs of scales. The labels stand beside the leftmost or beneath the lowest.
  function drawAxis(pen, name, axis, subplots) {
    const [letter, other] = name.startsWith("x") ? "xy" : "yx";
    const own = subplots.filter((subplot) => subplot[letter].name === name);
    if (!own.length) return;
    const { from, to, toPixel } = own[0][letter];
    const crossed = new Map(own.map((subplot) => [subplot[other].name, subplot[other]]));
    const edge = Math.max(...own.map((subplot) => subplot[other].from));
    const point = (along, across) => (letter === "x" ? [along, across] : [across, along]);
    Object.assign(pen, letter === "x" ? { textAlign: "center", textBaseline: "top" } : { textAlign: "right", textBaseline: "middle" });
    for (const [value, text] of ticksOf(axis, Math.abs(to - from) / PIXELS_A_TICK[letter])) {
      const along = toPixel(value);
      if (along < Math.min(from, to) - 0.5 || along > Math.max(from, to) + 0.5) continue;
      pen.fillText(text, ...point(along, edge + (letter === "x" ? STANDOFF : -STANDOFF)));
      Object.assign(pen, { lineWidth: 1, strokeStyle: value === 0 && axis.zeroline !== false ? axis.zerolinecolor : axis.gridcolor });
      pen.beginPath();
      for (const span of crossed.values()) {
        pen.moveTo(...point(Math.floor(along) + 0.5, span.from));
        pen.lineTo(...point(Math.floor(along) + 0.5, span.to));
      }
      pen.stroke();
    }
  }

  lab.drawTicks = (pen, axes, subplots) => Object.entries(axes).forEach(([name, axis]) => drawAxis(pen, name, axis, subplots));
})();

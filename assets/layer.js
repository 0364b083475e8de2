// A canvas over a plot, on which lines are drawn in Plotly's manner at a hundredth of its cost.
"use strict";

(() => {
  const WAITING_OPACITY = 0.4;
  const DASHES = { dot: [1, 1], dash: [3, 3], longdash: [5, 5], dashdot: [3, 1, 1, 1], longdashdot: [5, 2, 1, 2] };
  const holderOf = (id) => document.getElementById(id).closest(".plot");

  const canDraw = (figure) =>
    figure.data.length > 0 &&
    !figure.layout.shapes &&
    Object.values(lab.plots.rangesOf(figure)).every(Boolean) &&
    figure.data.every(
      (trace) =>
        trace.type === "scatter" &&
        [undefined, "toself", "tozeroy"].includes(trace.fill) &&
        !(trace.text || trace.error_x || trace.error_y || trace.line?.shape),
    );

  // Plotly reads a number on a date axis as local time, and may hand it back as a date.
  const asNumber = (end) =>
    typeof end === "string" ? Date.parse(end.includes(" ") ? end.replace(" ", "T") : `${end}T00:00`) : end;

  function scale(type, range, from, to) {
    const [low, high] = range.map(asNumber);
    const slope = (to - from) / (high - low);
    const toPixel = type === "log" ? (v) => from + slope * (Math.log10(v) - low) : (v) => from + slope * (v - low);
    return { from, to, toPixel };
  }

  // For a trace, its two scales: those of `layout`, or else as they are on screen, zoomed or not.
  function axesOf(id, layout) {
    const plot = lab.plots.plotOf(id);
    const origin = holderOf(id).getBoundingClientRect();
    const subplots = {};
    const scalesOf = (xaxis, yaxis) => {
      const area = plot?.querySelector(`.nsewdrag[data-subplot="${xaxis}${yaxis}"]`)?.getBoundingClientRect() ?? origin;
      const along = (axis, from, to) => {
        const name = `${axis[0]}axis${axis.slice(1)}`;
        const { type, range } = layout[name] ?? plot.layout[name];
        return { name, ...scale(type, range, from, to) };
      };
      return {
        x: along(xaxis, area.left - origin.left, area.right - origin.left),
        y: along(yaxis, area.bottom - origin.top, area.top - origin.top),
      };
    };
    return ({ xaxis = "x", yaxis = "y" }) => (subplots[xaxis + yaxis] ??= scalesOf(xaxis, yaxis));
  }

  function drawLine(pen, { trace, axes, x, y }) {
    pen.beginPath();
    let first = null;
    let last = null;
    for (let i = 0, joined = false; i < x.length; i++) {
      const [across, down] = [axes.x.toPixel(x[i]), axes.y.toPixel(y[i])];
      const drawn = Number.isFinite(across + down);
      if (drawn) {
        if (joined) pen.lineTo(across, down);
        else pen.moveTo(across, down);
        first ??= across;
        last = across;
      }
      joined = drawn;
    }
    const { color, width = 2, dash } = trace.line ?? {};
    if (width) {
      Object.assign(pen, { strokeStyle: color, lineWidth: width, lineJoin: "bevel" });
      pen.setLineDash((DASHES[dash] ?? []).map((part) => part * Math.max(width, 3)));
      pen.stroke();
      pen.setLineDash([]);
    }
    if (!trace.fill) return;
    if (trace.fill === "tozeroy") for (const across of [last, first]) pen.lineTo(across, axes.y.toPixel(0));
    pen.fillStyle = trace.fillcolor;
    pen.fill("evenodd");
  }

  function drawMarkers(pen, { trace, axes, x, y }) {
    const { color, symbol = "circle", size = 6, line } = trace.marker ?? trace.line;
    const corners = { diamond: [0.65 * size, 0], square: [size / Math.SQRT2, 0.5] }[symbol.split("-")[0]];
    Object.assign(pen, { fillStyle: color, strokeStyle: color, lineWidth: line?.width ?? 1 });
    for (let i = 0; i < x.length; i++) {
      const [across, down] = [axes.x.toPixel(x[i]), axes.y.toPixel(y[i])];
      pen.beginPath();
      if (!corners) pen.arc(across, down, size / 2, 0, 2 * Math.PI);
      for (let corner = 0; corners && corner < 4; corner++) {
        const angle = ((corner + corners[1]) * Math.PI) / 2;
        pen.lineTo(across + corners[0] * Math.cos(angle), down + corners[0] * Math.sin(angle));
      }
      pen.closePath();
      if (symbol.endsWith("open")) pen.stroke();
      else pen.fill();
    }
  }

  function mark(holder, name, text) {
    if (holder.dataset[name] !== text) holder.dataset[name] = text;
  }

  // Finding a font takes several of the screen's frames, so this is also called before a drag.
  function penOf(id, size) {
    const holder = holderOf(id);
    const canvas = holder.querySelector(":scope > canvas") ?? holder.appendChild(document.createElement("canvas"));
    const pen = canvas.getContext("2d");
    const [width, height] = size.map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) {
      Object.assign(canvas, { width, height });
      const { font } = lab.plots.shown.get(id).figure.layout;
      pen.font = `${font.size}px ${font.family}`;
      pen.setTransform(width / size[0], 0, 0, height / size[1], 0, 0);
    }
    return pen;
  }

  // Plotly's own lines are hidden meanwhile, as are the ticks of the `moved` axes (assets/style.css).
  function cover(id, lines, { size, ink, moved, namesWait }) {
    const [holder, pen] = [holderOf(id), penOf(id, size)];
    mark(holder, "layer", namesWait ? "lines" : "all");
    mark(holder, "moved", Object.keys(moved).join(" "));
    pen.clearRect(0, 0, ...size);
    pen.fillStyle = ink;
    lab.drawTicks(pen, moved, lines.map(({ axes }) => axes));
    const entry = ({ legendgroup, name }) => legendgroup ?? name;
    const hidden = lab.plots.plotOf(id).data.filter(({ visible = true }) => visible !== true).map(entry);
    lines.forEach((line) => {
      const { trace, axes, waits } = line;
      pen.save();
      pen.beginPath();
      pen.rect(axes.x.from, axes.y.to, axes.x.to - axes.x.from, axes.y.from - axes.y.to);
      pen.clip();
      pen.globalAlpha = (trace.opacity ?? 1) * (waits ? WAITING_OPACITY : 1);
      const mode = hidden.includes(entry(trace)) ? "" : (trace.mode ?? "lines");
      if (mode.includes("lines")) drawLine(pen, line);
      if (mode.includes("markers")) drawMarkers(pen, line);
      pen.restore();
    });
  }

  function measure(id) {
    const { width, height } = holderOf(id).getBoundingClientRect();
    return { size: [width, height], ink: getComputedStyle(holderOf(id)).getPropertyValue("--muted") };
  }

  const prepare = (id) => penOf(id, measure(id).size).measureText("−0.123456789");
  const lift = (id) => delete holderOf(id).dataset.layer;

  lab.layer = { axesOf, canDraw, cover, lift, measure, prepare };
})();

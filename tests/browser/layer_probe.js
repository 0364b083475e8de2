// Sets what a slider's layer draws beside the server's exact figures, placed by Plotly's own axes
// or, where the layer has moved one, by the labels that it wrote there.
(msAFrame) => {
  // The number of frames follows from their cost, which must not depend on the machine here.
  const ask = lab.ask;
  lab.ask = (...request) =>
    ask(...request).then((answer) => (answer?.frames ? { ...answer, spentMs: msAFrame * answer.frames.length } : answer));

  const drawn = {};
  // By panel and axis, the labels last written, as pairs of a number and a pixel.
  const labels = {};
  let isDrawing = false;
  const cover = lab.layer.cover;
  lab.layer.cover = (id, lines, how) => {
    drawn[id] = lines;
    isDrawing = true;
    labels[id] = writing = {};
    cover(id, lines, how);
  };
  let writing;
  const drawTicks = lab.drawTicks;
  lab.drawTicks = (pen, axes, subplots) => {
    for (const [name, axis] of Object.entries(axes)) {
      const written = (writing[name] = []);
      pen.fillText = (text, ...place) => {
        const value = axis.tickvals?.[axis.ticktext.indexOf(text)] ?? Number(text.replaceAll("−", "-"));
        written.push([value, place[name.startsWith("x") ? 0 : 1]]);
        CanvasRenderingContext2D.prototype.fillText.call(pen, text, ...place);
      };
      drawTicks(pen, { [name]: axis }, subplots);
    }
  };
  window.movedAxes = () => Object.entries(labels).flatMap(([id, axes]) => Object.keys(axes).map((name) => `${id} ${name}`));

  function byLabels(axis, written) {
    const [[low, from], [high, to]] = [written[0], written.at(-1)];
    return (value) => from + ((to - from) * (axis.d2l(value) - axis.d2l(low))) / (axis.d2l(high) - axis.d2l(low));
  }
  const nextFrame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));

  function numbers(packed) {
    if (!packed.bdata) return packed;
    const bytes = Uint8Array.from(atob(packed.bdata), (letter) => letter.charCodeAt(0));
    return new { f4: Float32Array, f8: Float64Array }[packed.dtype](bytes.buffer);
  }

  function exactPixels(id, trace) {
    const layout = document.querySelector(`#${id} .js-plotly-plot`)._fullLayout;
    const [xs, ys] = ["x", "y"].map((letter) => {
      const axis = layout[`${letter}axis${(trace[`${letter}axis`] ?? "").slice(1)}`];
      const written = labels[id][axis._name];
      const toPixel = written ? byLabels(axis, written) : (value) => axis._offset + axis.d2p(value);
      return Array.from(numbers(trace[letter]), (value) => (Number.isNaN(value) ? NaN : toPixel(value)));
    });
    return xs.map((x, i) => [x, ys[i]]);
  }

  function gap(points, { x, y, axes }) {
    if (points.length !== x.length) return Infinity;
    const gaps = points.map(([across, down], i) => {
      const ours = [axes.x.toPixel(x[i]), axes.y.toPixel(y[i])];
      if (Number.isFinite(across + down) !== Number.isFinite(ours[0] + ours[1])) return Infinity;
      return Math.hypot(across - ours[0], down - ours[1]) || 0;
    });
    return Math.max(0, ...gaps);
  }

  // The share of these points on which the canvas has any ink.
  function inked(canvas, points) {
    const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const alpha = ([x, y]) => data[4 * (Math.floor(y * devicePixelRatio) * width + Math.floor(x * devicePixelRatio)) + 3];
    const finite = points.filter(([x, y]) => Number.isFinite(x + y));
    return finite.filter(alpha).length / finite.length;
  }

  // For each exact line: whether it is visibly waiting, and if not, how far off it is drawn.
  window.compare = async (key) => {
    const row = document.querySelector(`.parameter[data-key="${key}"]`);
    const scale = row.querySelector(".unit").textContent.includes("%") ? 100 : 1;
    const state = { ...lab.state, [key]: String(Number((row.querySelector("[type=text]").value / scale).toPrecision(12))) };
    const { paint } = await lab.ask("panels?exact", { state });
    // Plotly catches up a panel at a time.
    do {
      isDrawing = false;
      await nextFrame();
    } while (isDrawing);
    return Object.entries(paint).flatMap(([id, figure]) =>
      (figure?.data ?? []).map((trace, index) => {
        const [graph, about] = [document.getElementById(id), { id, name: trace.name, at: `${key}=${state[key]}` }];
        const canvas = graph.parentElement.querySelector("canvas");
        if (getComputedStyle(graph).opacity < 0.5 && !canvas?.checkVisibility()) return { ...about, waits: true };
        const ours = canvas?.checkVisibility() && drawn[id][index];
        if (!ours) return { ...about, waits: drawn[id]?.every(({ waits }) => waits) ?? false, gap: Infinity };
        const points = exactPixels(id, trace);
        return { ...about, waits: ours.waits, gap: gap(points, ours), inked: inked(canvas, points) };
      }),
    );
  };
}

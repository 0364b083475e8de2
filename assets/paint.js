// Paints the outputs of a `direct` channel (components/server/channels.py) without Dash's renderer,
// which would take longer over them than the server and Plotly together.
"use strict";

(() => {
  const TYPED = { f4: Float32Array, f8: Float64Array };
  const HEADROOM = 0.35;
  const LEAST_FILLED = 0.55;
  const frames = new Map();

  // Only text, classes, titles and data attributes get through, so nothing here can become markup.
  function build(tree) {
    if (typeof tree !== "object") return [String(tree)];
    if (tree === null || Array.isArray(tree)) return (tree ?? []).flatMap(build);
    const { children = null, className, ...attributes } = tree.props;
    const element = document.createElement(tree.type);
    if (className) element.className = className;
    for (const [name, value] of Object.entries(attributes)) {
      if (/^(title|role|tabIndex|data-.*)$/.test(name)) element.setAttribute(name, value);
    }
    element.append(...build(children));
    return [element];
  }

  function paintText(holder, tree) {
    holder.dataset.painted = "";
    holder.replaceChildren(...build(tree));
  }

  function unpacked(values) {
    if (!values?.bdata) return values;
    const letters = atob(values.bdata);
    const bytes = new Uint8Array(letters.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
    const numbers = Array.from(new TYPED[values.dtype](bytes.buffer));
    const width = Number(values.shape?.split(",")[1]);
    if (!width) return numbers;
    return Array.from({ length: numbers.length / width }, (_, row) => numbers.slice(row * width, (row + 1) * width));
  }

  // Under a slider an axis stays still while it holds the lines. When they outgrow it, it makes
  // room for them to go on, or it would jump at every step and hide what the slider does.
  function rangeWhileSliding([low, high], shown) {
    if (!shown) return [low, high];
    const span = high - low;
    const [below, above] = [low < shown[0], high > shown[1]];
    if (!below && !above && span >= LEAST_FILLED * (shown[1] - shown[0])) return shown;
    return [low - below * HEADROOM * span, high + above * HEADROOM * span];
  }

  function rangesOf(layout, shown) {
    const sliding = document.activeElement?.matches("[role=slider]");
    const axes = Object.entries(layout).filter(([name]) => /^[xy]axis/.test(name));
    return Object.fromEntries(
      axes.map(([name, { range }]) => [name, range && sliding ? rangeWhileSliding(range, shown?.[name]) : range]),
    );
  }

  // Plotly's own updates work out every default again, which takes most of their time. This runs
  // only its last two stages, which are not public: if they fail, the caller draws the whole figure.
  function moveLines(plot, traces) {
    try {
      traces.forEach(({ x, y, customdata, hovertemplate }, i) => {
        Object.assign(plot.data[i], { x, y, customdata, hovertemplate });
        const full = plot._fullData[i];
        if (full.visible !== true) return;
        Object.assign(full, { x: unpacked(x), y: unpacked(y), customdata: unpacked(customdata), hovertemplate });
        full._length = full.x.length;
        const { t } = plot.calcdata[i][0];
        plot.calcdata[i] = full._module.calc(plot, full);
        Object.assign(plot.calcdata[i][0], { t, trace: full });
      });
      plot._fullLayout._basePlotModules[0].plot(plot, traces.map((_, i) => i), { duration: 0 });
      return true;
    } catch {
      return false;
    }
  }

  // While the axes and the legend can stay as they are, only the lines need to be drawn again.
  function paintFigure(id, figure) {
    const last = frames.get(id);
    const ranges = rangesOf(figure.layout, last?.ranges);
    const layout = structuredClone(figure.layout);
    for (const [name, range] of Object.entries(ranges)) layout[name].range = range?.slice();
    const frame = JSON.stringify([layout, figure.data.map(({ type, name }) => [type, name])]);
    const plot = document.querySelector(`#${id} .js-plotly-plot`);
    const drawn = last && plot?.layout?.datarevision === last.revision;
    const onlyLines = figure.data.every(({ type }) => type === "scatter") && Object.values(ranges).every(Boolean);
    if (drawn && onlyLines && frame === last.frame && moveLines(plot, figure.data)) return;
    const revision = (last?.revision ?? 0) + 1;
    frames.set(id, { frame, ranges, revision });
    Object.assign(layout, { datarevision: revision, autosize: true });
    // Dash draws the first figure, and any that would otherwise overtake it.
    if (drawn) window.Plotly.react(plot, figure.data, layout);
    else lab.setProps(id, { figure: { ...figure, layout } });
  }

  lab.paint = (outputs) => {
    for (const [id, value] of Object.entries(outputs)) {
      if (value?.layout) paintFigure(id, value);
      else paintText(document.getElementById(id), value);
    }
  };
})();

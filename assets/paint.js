// Paints the outputs of a `direct` channel (components/channels.py) without Dash's renderer,
// which would take longer over them than the server and Plotly together.
"use strict";

(() => {
  const AT_ONCE = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };
  const TYPED = { f4: Float32Array, f8: Float64Array };
  const MOST_SPARE = 0.3;
  const frames = new Map();

  // Only text, classes, titles and data attributes get through, so nothing here can become markup.
  function build(tree) {
    if (typeof tree !== "object") return [String(tree)];
    if (tree === null || Array.isArray(tree)) return (tree ?? []).flatMap(build);
    const { children = null, className, ...attributes } = tree.props;
    const element = document.createElement(tree.type);
    if (className) element.className = className;
    for (const [name, value] of Object.entries(attributes)) {
      if (/^(title|role|data-.*)$/.test(name)) element.setAttribute(name, value);
    }
    element.append(...build(children));
    return [element];
  }

  function unpacked(values) {
    if (!values?.bdata) return values;
    const bytes = Uint8Array.from(atob(values.bdata), (letter) => letter.charCodeAt(0));
    const numbers = Array.from(new TYPED[values.dtype](bytes.buffer));
    const width = Number(values.shape?.split(",")[1]);
    if (!width) return numbers;
    return Array.from({ length: numbers.length / width }, (_, row) => numbers.slice(row * width, (row + 1) * width));
  }

  // Whether the axes on screen hold the new ranges, without much room to spare.
  const stillFit = (shown, layout) =>
    Object.keys(layout)
      .filter((name) => /^[xy]axis/.test(name))
      .every((name) => {
        const [wanted, held] = [layout[name].range, shown[name]];
        if (!wanted || !held) return false;
        const spare = 1 - (wanted[1] - wanted[0]) / (held[1] - held[0]);
        return held[0] <= wanted[0] && wanted[1] <= held[1] && spare <= MOST_SPARE;
      });

  // While the axes and the legend can stay as they are, only the lines need to be drawn again.
  function paintFigure(id, figure) {
    const parts = [figure.layout, figure.data.map(({ type, name }) => [type, name])];
    const frame = JSON.stringify(parts, (key, value) => (key === "range" ? undefined : value));
    const plot = document.querySelector(`#${id} .js-plotly-plot`);
    const last = frames.get(id);
    const drawn = last && plot?.layout?.datarevision === last.revision;
    const onlyLines = figure.data.every(({ type }) => type === "scatter");
    if (drawn && onlyLines && frame === last.frame && stillFit(last.ranges, figure.layout)) {
      const data = figure.data.map(({ x, y, customdata, hovertemplate }) => ({
        x: unpacked(x),
        y: unpacked(y),
        customdata: unpacked(customdata),
        hovertemplate,
      }));
      // A newer frame interrupts this one, which Plotly reports as a rejection.
      return window.Plotly.animate(plot, { data }, AT_ONCE).catch(() => {});
    }
    const revision = (last?.revision ?? 0) + 1;
    const ranges = Object.fromEntries(Object.entries(figure.layout).map(([name, axis]) => [name, axis.range?.slice()]));
    frames.set(id, { frame, ranges, revision });
    const layout = { ...figure.layout, datarevision: revision, autosize: true };
    // Dash draws the first figure, and any that would otherwise overtake it.
    if (drawn) window.Plotly.react(plot, figure.data, layout);
    else lab.setProps(id, { figure: { ...figure, layout } });
  }

  lab.paint = (outputs) => {
    for (const [id, value] of Object.entries(outputs)) {
      if (value?.layout) paintFigure(id, value);
      else document.getElementById(id).replaceChildren(...build(value));
    }
  };
})();

// Paints the outputs of a `direct` channel (components/channels.py) without Dash's renderer,
// which would take longer over them than the server and Plotly together.
"use strict";

(() => {
  const AT_ONCE = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };
  const TYPED = { f4: Float32Array, f8: Float64Array };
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

  // While the axes and the legend stay as they are, only the lines need to be drawn again.
  function paintFigure(id, figure) {
    const frame = JSON.stringify([figure.layout, figure.data.map(({ type, name }) => [type, name])]);
    const plot = document.querySelector(`#${id} .js-plotly-plot`);
    const drawn = plot?.layout?.datarevision === frame;
    const onlyLines = figure.data.every(({ type }) => type === "scatter");
    if (drawn && onlyLines && frames.get(id) === frame && figure.layout.xaxis.range && figure.layout.yaxis.range) {
      const data = figure.data.map(({ x, y, customdata, hovertemplate }) => ({
        x: unpacked(x),
        y: unpacked(y),
        customdata: unpacked(customdata),
        hovertemplate,
      }));
      // A newer frame interrupts this one, which Plotly reports as a rejection.
      return window.Plotly.animate(plot, { data }, AT_ONCE).catch(() => {});
    }
    frames.set(id, frame);
    lab.setProps(id, { figure: { ...figure, layout: { ...figure.layout, datarevision: frame } } });
  }

  lab.paint = (outputs) => {
    for (const [id, value] of Object.entries(outputs)) {
      if (value?.layout) paintFigure(id, value);
      else document.getElementById(id).replaceChildren(...build(value));
    }
  };
})();

// Paints the outputs of a `direct` channel (components/server/channels.py) without Dash's renderer,
// which would take longer over them than the server and Plotly together.
"use strict";

(() => {
  const HEADROOM = 0.35;
  const LEAST_FILLED = 0.5;
  // The server's ranges leave at least this much room around the lines.
  const MARGIN = 0.025;
  // By id: the server's last figure, and what Plotly was last given, with the axes `moved` since.
  const exact = new Map();
  const shown = new Map();
  const texts = new Map();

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

  // Under a slider an axis stays still while it holds the lines. When they outgrow it, it makes
  // room for them to go on, or it would jump at every step and hide what the slider does.
  function steadied([low, high], last) {
    if (!last) return [low, high];
    const span = high - low;
    const [below, above] = [low < last[0] - MARGIN * span, high > last[1] + MARGIN * span];
    if (!below && !above && span >= LEAST_FILLED * (last[1] - last[0])) return last;
    return [low - below * HEADROOM * span, high + above * HEADROOM * span];
  }

  const rangesOf = ({ layout }) =>
    Object.fromEntries(
      Object.entries(layout)
        .filter(([name]) => /^[xy]axis/.test(name))
        .map(([name, { range }]) => [name, range]),
    );

  const inView = ({ moved, ranges }, name) => moved[name]?.range ?? ranges[name];

  function steadyRanges(id, figure, wanted = rangesOf(figure)) {
    const last = shown.get(id);
    const comparable = (name) => last && last.figure.layout[name]?.type === figure.layout[name].type;
    return Object.fromEntries(
      Object.entries(wanted).map(([name, range]) => [name, range && comparable(name) ? steadied(range, inView(last, name)) : range]),
    );
  }

  // The axes that must differ from Plotly's to hold the `wanted` ranges, for the layer to draw.
  function moveAxes(id, figure, wanted) {
    const last = shown.get(id);
    for (const [name, range] of Object.entries(steadyRanges(id, figure, wanted))) {
      if (range !== inView(last, name)) last.moved[name] = { ...figure.layout[name], range };
    }
    return last.moved;
  }

  const hasRanges = (id, ranges) => JSON.stringify(shown.get(id)?.ranges) === JSON.stringify(ranges);
  const plotOf = (id) => document.querySelector(`#${id} .js-plotly-plot`);

  function draw(id, figure, ranges) {
    const last = shown.get(id);
    const revision = (last?.revision ?? 0) + 1;
    shown.set(id, { figure, ranges, revision, moved: {} });
    // Plotly writes into what it is given.
    const { data, layout } = structuredClone({ data: figure.data, layout: figure.layout });
    for (const [name, range] of Object.entries(ranges)) layout[name].range = range?.slice();
    // A line that the user has hidden stays so, for as long as the lines are the same ones.
    const uirevision = data.map(({ name }) => name).join();
    Object.assign(layout, { datarevision: revision, uirevision, autosize: true });
    const plot = plotOf(id);
    // Dash draws the first figure, and any that would otherwise overtake it.
    if (last && plot?.layout?.datarevision === last.revision) window.Plotly.react(plot, data, layout);
    else lab.setProps(id, { figure: { data, layout } });
  }

  // A panel at a time, so that a slider which moves on meanwhile need not wait for all four.
  let turn;
  function showExact() {
    clearTimeout(turn);
    if (lab.blending()) return;
    texts.forEach((tree, id) => paintText(document.getElementById(id), tree));
    texts.clear();
    for (const [id, figure] of exact) {
      const ranges = lab.holding() ? steadyRanges(id, figure) : rangesOf(figure);
      const upToDate = shown.get(id)?.figure === figure && hasRanges(id, ranges);
      if (!upToDate) draw(id, figure, ranges);
      shown.get(id).moved = {};
      lab.layer.lift(id);
      if (!upToDate) return void (turn = setTimeout(showExact));
    }
  }

  lab.paint = (outputs) => {
    for (const [id, value] of Object.entries(outputs)) (value?.layout ? exact : texts).set(id, value);
    showExact();
  };

  lab.plots = { draw, moveAxes, plotOf, rangesOf, showExact, shown, steadyRanges };
})();

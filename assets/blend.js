// Finds a figure's lines between its frames, and measures how far from the exact ones they may be.
//
// Each point follows the polynomial through the nearest frames. To measure its error, the frames on
// either side are left out in turn and predicted from the rest. That is a harder task than the
// blend's own, and it also shows up noise, such as a histogram's, which no polynomial follows.
"use strict";

(() => {
  const STENCILS = [2, 4, 6];
  // Predictions may miss by this many pixels. Noise can make a blend miss by twice as much.
  const TOLERANCE = 1;
  const AS_GOOD_AS_EXACT = 0.25;
  const FEWEST_FRAMES = 4;

  // `nodes` are { at, figure } in order of `at`.
  const nearest = (nodes, at, count) => nodes.toSorted((a, b) => Math.abs(a.at - at) - Math.abs(b.at - at)).slice(0, count);
  const product = (nodes, term) => nodes.reduce((all, node) => all * term(node), 1);
  const distances = (nodes, at) => product(nodes, (node) => Math.abs(at - node.at));

  // Lagrange's formula, for one axis of one trace.
  function interpolate(nodes, at, trace, axis) {
    const arrays = nodes.map(({ figure }) => figure.points[trace][axis]);
    if (arrays.every((array) => array === arrays[0])) return arrays[0];
    const sum = new Float64Array(arrays[0].length);
    nodes.forEach((node, k) => {
      const weight = product(nodes, (other) => (other === node ? 1 : (at - other.at) / (node.at - other.at)));
      const array = arrays[k];
      for (let i = 0; i < sum.length; i++) sum[i] += weight * array[i];
    });
    return sum;
  }

  // The most pixels by which `values` would move if they erred as `predicted` does from `actual`.
  function miss(values, predicted, actual, { toPixel }) {
    if (predicted === actual) return 0;
    let most = 0;
    for (let i = 0; i < values.length; i++) {
      if (Number.isNaN(actual[i]) && Number.isNaN(values[i])) continue; // a gap
      const [here, error] = [toPixel(values[i]), Math.abs(predicted[i] - actual[i])];
      // Downwards, where a logarithmic axis magnifies it.
      most = Math.max(most, Math.abs(toPixel(values[i] - error) - here));
    }
    return Number.isNaN(most) ? Infinity : most;
  }

  function blendTrace(run, ends, at, trace, axes) {
    const middle = (ends[0].at + ends[1].at) / 2;
    const inner = ends.filter((node) => node !== run[0] && node !== run.at(-1));
    let best = { error: Infinity };
    for (const size of STENCILS) {
      if (size >= run.length || best.error < AS_GOOD_AS_EXACT) break;
      const stencil = nearest(run, middle, size);
      const [x, y] = ["x", "y"].map((axis) => interpolate(stencil, at, trace, axis));
      // One prediction may hit by chance, so in an outermost gap the one frame is predicted twice.
      const trials = inner[1] ? inner.map((left) => [left, size]) : [size, size + 1].map((count) => [inner[0], count]);
      const errors = trials.map(([left, count]) => {
        const rest = nearest(run, left.at, count + 1).slice(1);
        const along = (axis, values) =>
          miss(values, interpolate(rest, left.at, trace, axis), left.figure.points[trace][axis], axes[axis]);
        // Beside closer frames, a prediction is the easier task.
        const harder = Math.max(1, (2 * distances(nearest(run, middle, rest.length), middle)) / distances(rest, left.at));
        return harder * Math.hypot(along("x", x), along("y", y));
      });
      if (Math.max(...errors) < best.error) best = { x, y, error: Math.max(...errors) };
    }
    return best;
  }

  // The frames on either side of `at`, the nearer of them, and the unbroken run of those alike.
  function bracket(nodes, at) {
    const after = Math.max(1, nodes.findLastIndex((node) => node.at < at) + 1);
    const right = Math.min(after, nodes.length - 1);
    const ends = [nodes[right - 1], nodes[right]];
    const [closest] = nearest(ends, at, 1);
    const alike = (node) => node?.figure?.points && node.figure.kind === closest.figure?.kind;
    let [first, last] = [nodes.indexOf(closest), nodes.indexOf(closest)];
    while (alike(nodes[first - 1])) first--;
    while (alike(nodes[last + 1])) last++;
    const run = nodes.slice(first, last + 1);
    const within = ends[0].at - 1e-9 <= at && at <= ends[1].at + 1e-9;
    return { at, ends, closest, run, blends: within && ends.every(alike) && run.length >= FEWEST_FRAMES };
  }

  function ranges({ at, ends, closest, blends }) {
    if (!blends) return lab.plots.rangesOf(closest.figure);
    const [from, to] = ends.map(({ figure }) => lab.plots.rangesOf(figure));
    const share = (at - ends[0].at) / (ends[1].at - ends[0].at);
    return Object.fromEntries(
      Object.entries(from).map(([name, range]) => [name, range.map((end, i) => end + share * (to[name][i] - end))]),
    );
  }

  // A line that cannot be trusted `waits`: it is drawn faint, and goes straight from frame to frame.
  function lines({ at, ends, closest, run, blends }, axesOf) {
    const onFrame = Math.abs(at - closest.at) < 1e-9;
    return closest.figure.data.map((trace, index) => {
      const axes = axesOf(trace);
      const blend = blends && !onFrame ? blendTrace(run, ends, at, index, axes) : { error: Infinity };
      // A lone marker is more easily predicted by chance than all the points of a line.
      const trusted = blend.error <= TOLERANCE / (blend.x?.length === 1 ? 2 : 1);
      const rough = (axis) => interpolate(blends ? ends : [closest], at, index, axis);
      const [x, y] = ["x", "y"].map((axis) => (trusted ? blend[axis] : rough(axis)));
      return { trace, axes, x, y, waits: !trusted && !onFrame };
    });
  }

  lab.between = { bracket, lines, ranges };
})();

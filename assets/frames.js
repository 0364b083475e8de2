// Keeps the server out of a drag. A slider that is approached gets frames: the channel's figures at
// some of its values (components/server/frames.py). Until it rests, the panels are blended from them.
"use strict";

(() => {
  const TYPED = { f4: Float32Array, f8: Float64Array };
  const FIRST_FRAMES = 9;
  const [LEAST_REFINEMENT, MOST_REFINEMENT] = [3, 6];
  const MOST_FRAMES = 40;
  // Refining stops at this much of the server's time, or at this share of a longer drag.
  const BUDGET_MS = 180;
  const BUDGET_SHARE = 0.08;
  // After Plotly has redrawn a panel, the layers get this many times as long to themselves.
  const RESPITE = 3;

  // By key, the frames of each slider that has been approached.
  const reels = new Map();
  let approached = null;
  let asking = false;
  // The reel whose slider is ahead of the exact figures.
  let playing = null;

  const channel = () => lab.channels.find(({ hasFrames }) => hasFrames);

  // Maps between a value and the variable in which the frames are evenly spaced, and blended.
  function spacing({ spacing: kind, min, max, low, high, scale }) {
    const near = (0.06 * Math.max(-min, max)) / scale;
    const [middle, half] = [(low + high) / 2, (high - low) / 2];
    return {
      even: [(value) => (value * scale) / (max - min), (at) => (at * (max - min)) / scale],
      zero: [(value) => Math.asinh(value / near), (at) => near * Math.sinh(at)],
      ends: [(value) => Math.asin((value - middle) / half), (at) => middle + half * Math.sin(at)],
    }[kind];
  }

  // The rest of the state, on which a reel depends.
  function setting(key) {
    const { watch, pending } = channel();
    const entries = Object.entries(lab.state).filter(([name]) => name !== key && lab.covers(watch, name));
    return JSON.stringify([entries.sort(), Boolean(pending)]);
  }

  function reelOf(key, spec) {
    const ends = [spec.min, spec.max].map((end) => Number((end / spec.scale).toPrecision(15)));
    const known = reels.get(key);
    if (known?.setting === setting(key) && String(known.ends) === String(ends)) return known;
    const [place, valueAt] = spacing(spec);
    const reel = { key, ends, place, valueAt, setting: setting(key), step: spec.step / spec.scale };
    return reels.set(key, Object.assign(reel, { frames: [], arrays: new Map(), spentMs: 0, draggedMs: 0 })).get(key);
  }

  // Equal arrays become one object, by which a blend knows that it has nothing to do.
  function decoded(reel, packed) {
    if (!packed?.bdata) return packed;
    if (!reel.arrays.has(packed.bdata)) {
      const letters = atob(packed.bdata);
      const bytes = new Uint8Array(letters.length);
      for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
      reel.arrays.set(packed.bdata, new TYPED[packed.dtype](bytes.buffer));
    }
    return reel.arrays.get(packed.bdata);
  }

  // What the layer leaves to Plotly.
  function backdropOf({ layout }) {
    const fixed = ({ type, title, domain, range }) => [type, title, domain, type === "date" && range];
    const axes = Object.keys(lab.plots.rangesOf({ layout })).map((name) => [name, fixed(layout[name])]);
    return JSON.stringify([axes, layout.annotations, layout.shapes]);
  }

  // Figures of one kind differ only in their points, their ranges and their names.
  function kindOf({ data, backdrop }) {
    const looks = data.map(({ x, y, z, name, ...look }) => [look, (x?.bdata ?? x)?.length]);
    return JSON.stringify([looks, backdrop]);
  }
  const namesOf = ({ data }) => data.map(({ name }) => name).join();

  function unpack(reel, figure, arrays) {
    for (const trace of figure.data) {
      for (const axis of "xy") if (typeof trace[axis] === "number") trace[axis] = arrays[trace[axis]];
    }
    figure.backdrop = backdropOf(figure);
    figure.kind = kindOf(figure);
    if (lab.layer.canDraw(figure)) figure.points = figure.data.map(({ x, y }) => ({ x: decoded(reel, x), y: decoded(reel, y) }));
  }

  const panelsOf = (reel) => [...new Set(reel.frames.flatMap(({ figures }) => Object.keys(figures)))];
  const nodesOf = (reel, id) => reel.frames.map(({ at, figures }) => ({ at, figure: figures[id] }));

  function waitingLines(reel, at) {
    const counts = panelsOf(reel).map((id) => {
      const bracket = lab.between.bracket(nodesOf(reel, id), at);
      const { figure } = bracket.closest;
      if (!figure?.points) return 1;
      return lab.between.lines(bracket, lab.layer.axesOf(id, figure.layout)).filter(({ waits }) => waits).length;
    });
    return counts.reduce((sum, count) => sum + count, 0);
  }

  // First the whole range. Then the middles of the gaps where most lines wait longest, near the thumb.
  function wantedValues(reel) {
    const [first, last] = reel.ends.map(reel.place);
    const { frames, valueAt } = reel;
    if (!frames.length) {
      const inner = Array.from({ length: FIRST_FRAMES - 2 }, (_, i) => first + ((i + 1) * (last - first)) / (FIRST_FRAMES - 1));
      return [reel.ends[0], ...inner.map(valueAt), reel.ends[1]];
    }
    const budgetMs = Math.max(BUDGET_MS, BUDGET_SHARE * reel.draggedMs);
    const affordable = Math.floor((budgetMs * frames.length) / reel.spentMs) - frames.length;
    const count = Math.min(affordable, MOST_REFINEMENT, MOST_FRAMES - frames.length);
    if (count < LEAST_REFINEMENT) return [];
    const thumb = reel.place(reel.value);
    const gaps = frames.slice(1).map(({ at: to }, i) => {
      const [from, at] = [frames[i].at, (frames[i].at + to) / 2];
      const steps = (valueAt(to) - valueAt(from)) / reel.step;
      const remoteness = 1 + (2 * Math.abs(at - thumb)) / (last - first);
      return { at, need: steps < 2 ? 0 : (waitingLines(reel, at) * steps) / remoteness };
    });
    const neediest = gaps.filter(({ need }) => need > 0).sort((a, b) => b.need - a.need);
    reel.complete = !neediest.length;
    return neediest.slice(0, count).map(({ at }) => valueAt(at));
  }

  async function fetchFrames() {
    const reel = approached;
    if (asking || reel.complete || reel.setting !== setting(reel.key)) return;
    const values = wantedValues(reel);
    if (!values.length) return;
    asking = true;
    const { [reel.key]: _, ...state } = lab.state;
    const answer = await lab.ask(`${channel().name}/frames`, { state, key: reel.key, values });
    asking = false;
    reel.failed = !answer;
    reel.complete = !answer?.frames.length;
    answer?.frames.forEach((figures, i) => {
      for (const figure of Object.values(figures)) unpack(reel, figure, answer.arrays);
      reel.frames.push({ at: reel.place(values[i]), figures });
    });
    reel.frames.sort((a, b) => a.at - b.at);
    reel.spentMs += Math.max(answer?.spentMs ?? 0, 1);
    if (reel === playing) drawSoon();
    // A slider that has been left is refined no further. A finger neither hovers nor gives focus.
    const inUse = document.querySelector(`.parameter[data-key="${approached.key}"]:is(:hover, :focus-within)`);
    if (inUse || lab.holding()) fetchFrames();
  }

  // Plotly takes several of the screen's frames over a panel, so it draws only what the layer cannot.
  function needsPlotly({ id, figure }) {
    const onPlot = lab.plots.shown.get(id).figure;
    return figure?.points ? (onPlot.backdrop ??= backdropOf(onPlot)) !== figure.backdrop : figure && onPlot !== figure;
  }

  let plotlyFreeAt = 0;
  function draw() {
    const reel = playing;
    if (!reel) return;
    const now = performance.now();
    const panels = panelsOf(reel)
      .filter((id) => lab.plots.plotOf(id)?.layout?.datarevision)
      .map((id) => ({ id, bracket: lab.between.bracket(nodesOf(reel, id), reel.place(reel.value)) }))
      .map((panel) => ({ ...panel, figure: panel.bracket.closest.figure }));
    const due = panels.find(needsPlotly);
    if (due && (now >= plotlyFreeAt || due.figure.points)) {
      lab.plots.draw(due.id, due.figure, lab.plots.steadyRanges(due.id, due.figure));
      plotlyFreeAt = now + (1 + RESPITE) * (performance.now() - now);
    }
    if (due) drawSoon();
    // All is measured before anything is drawn, which spares the browser a layout for each panel.
    const covers = panels.map(({ id, bracket, figure }) => {
      if (!figure?.points || needsPlotly({ id, figure })) return () => lab.layer.lift(id);
      const names = [lab.plots.shown.get(id), ...bracket.ends].map(({ figure }) => figure && namesOf(figure));
      const moved = lab.plots.moveAxes(id, figure, lab.between.ranges(bracket));
      const how = { ...lab.layer.measure(id), moved, namesWait: new Set(names).size > 1 };
      const lines = lab.between.lines(bracket, lab.layer.axesOf(id, moved));
      return () => lab.layer.cover(id, lines, how);
    });
    covers.forEach((cover) => cover());
  }

  let queued = false;
  function drawSoon() {
    if (queued) return;
    queued = true;
    requestAnimationFrame(() => {
      queued = false;
      draw();
    });
  }

  lab.approach = (key, spec, value) => {
    approached = reelOf(key, spec);
    if (approached.failed) approached.complete = approached.failed = false;
    if (approached !== playing) approached.value = value;
    fetchFrames();
    for (const id of lab.plots.shown.keys()) lab.layer.prepare(id);
  };

  // Whether the panels will follow this move without the channel's view.
  lab.blend = (key, spec, value) => {
    const reel = (approached = reelOf(key, spec));
    const now = performance.now();
    if (playing !== reel) lab.stopBlending();
    else reel.draggedMs += Math.min(now - reel.movedAt, 100);
    Object.assign(reel, { value, stated: lab.state[key], movedAt: now });
    if (reel.complete && !reel.frames.length) {
      lab.stopBlending();
      return false;
    }
    playing = reel;
    fetchFrames();
    drawSoon();
    return true;
  };

  lab.awaitsFrames = () => asking;

  lab.blending = () => playing?.frames.length > 0;

  lab.stopBlending = () => {
    if (!playing) return;
    playing = null;
    lab.plots.showExact();
  };

  // A blend is of one state: if anything else changes before the server answers, it is void.
  lab.listeners.push(() => {
    if (!playing) return;
    const stated = lab.state[playing.key];
    const overruled = stated !== playing.stated && Number(stated) !== playing.value;
    playing.stated = stated;
    if (overruled || playing.setting !== setting(playing.key)) lab.stopBlending();
  });
})();

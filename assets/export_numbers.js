// A figure's numbers as CSV: a row for each place along its axis, and a column for each series.
//
// Where what is drawn is not the number itself, a trace says so in its `meta`: `x` or `y` has the
// true values, `name` a name for print, and `parts` the names of its pieces. The layout's
// `meta.note` says what was thinned or averaged.
"use strict";

(() => {
  const { exporting } = lab;
  const TYPED = { f4: Float32Array, f8: Float64Array };
  const DIGITS = "Numbers are as drawn, to at most 7 significant digits, and in the axes' units.";
  const BOX = { lowerfence: "lower whisker", q1: "lower quartile", median: "median", q3: "upper quartile", upperfence: "upper whisker" };
  const ENTITIES = { "&lt;": "<", "&gt;": ">", "&amp;": "&", "&#123;": "{" };

  // Undoes Plotly's markup, and `plain` of components/figures/style.py.
  const plain = (markup) =>
    String(markup ?? "")
      .replace(/<(\w+)>|<\/\w+>/g, (_, tag) => ({ sub: "_", sup: "^", br: " " })[tag] ?? "")
      .replace(/&[#\w]+;/g, (entity) => ENTITIES[entity] ?? entity);

  exporting.axisTitle = (axis) => plain(axis?.title?.text);

  function values(given) {
    if (given?.bdata === undefined) return Array.from(given ?? [], (each) => (typeof each === "string" ? plain(each) : each));
    const bytes = Uint8Array.from(atob(given.bdata), (letter) => letter.charCodeAt(0));
    return Array.from(new TYPED[given.dtype](bytes.buffer));
  }

  const isKnown = (value) => typeof value === "string" || Number.isFinite(value);

  function axisOf(layout, trace, letter) {
    const key = `${letter}axis${(trace[`${letter}axis`] ?? "").slice(1)}`;
    const axis = layout[key] ?? {};
    const { tickvals = [], ticktext = [] } = axis;
    // Categories that are drawn at 0, 1, 2 and so on, perhaps a little to one side.
    const labels = ticktext.length && tickvals.every((tick, i) => tick === i) ? ticktext.map(plain) : null;
    const isDate = axis.type === "date";
    return { key, labels, isDate, title: exporting.axisTitle(axis) || (isDate ? "Date" : "") };
  }

  // A hover that shows `customdata` in place of a coordinate shows the true one.
  function coordinates(trace, letter, axis) {
    if (trace.meta?.[letter]) return values(trace.meta[letter]);
    const drawn = values(trace[letter]);
    const hover = trace.hovertemplate ?? "";
    if (/%\{customdata[:}]/.test(hover) && !hover.includes(`%{${letter}`)) {
      return values(trace.customdata).map((value, i) => (isKnown(drawn[i]) ? value : NaN));
    }
    return axis.labels ? drawn.map((place) => axis.labels[Math.round(place)]) : drawn;
  }

  // Lines that share a trace have a gap between them.
  function pieces(places, heights) {
    const found = [{ places: [], heights: [] }];
    places.forEach((place, i) => {
      if (!isKnown(place)) return found.push({ places: [], heights: [] });
      found.at(-1).places.push(place);
      found.at(-1).heights.push(heights[i]);
    });
    return found.filter((piece) => piece.places.length);
  }

  function mapColumns(trace, layout) {
    const [x, y] = ["x", "y"].map((letter) => axisOf(layout, trace, letter));
    const [places, z] = [values(trace.x), values(trace.z)];
    const quantity = plain(trace.colorbar?.title?.text);
    return values(trace.y).map((row, i) => ({
      along: x,
      places,
      heights: z.slice(i * places.length, (i + 1) * places.length),
      name: `${y.title} ${written(row)}`.trim(),
      quantity,
    }));
  }

  function columnsOf(trace, layout) {
    if (trace.type === "heatmap") return mapColumns(trace, layout);
    const isBand = trace.fill === "toself";
    const own = plain(trace.meta?.name ?? trace.name);
    // Without a name or a hover, a line only guides the eye.
    if (!own && trace.hoverinfo === "skip" && !isBand) return [];
    const axes = { x: axisOf(layout, trace, "x"), y: axisOf(layout, trace, "y") };
    const [across, up] = axes.y.labels && !axes.x.labels ? ["y", "x"] : ["x", "y"];
    const [places, heights] = [across, up].map((letter) => coordinates(trace, letter, axes[letter]));
    const group = trace.legendgroup === trace.name ? axes[across].title : plain(trace.legendgroup);
    const column = (name, heights, at = places) => ({ along: axes[across], quantity: axes[up].title, places: at, name, heights, group });
    const part = (word) => [own, word].filter(Boolean).join(", ");

    if (trace.type === "box") return Object.entries(BOX).map(([key, word]) => column(part(word), values(trace[key])));
    if (isBand) {
      const half = places.length / 2;
      const ends = { low: heights.slice(half).reverse(), high: heights.slice(0, half) };
      return Object.entries(ends).map(([end, edge]) => column(`${own || "Band"}, ${end}`, edge, places.slice(0, half)));
    }
    if (trace[`error_${up}`]) {
      const { array, arrayminus = array } = trace[`error_${up}`];
      const end = (reach, sign) => values(reach).map((each, i) => heights[i] + sign * each);
      return [column(own, heights), column(part("low"), end(arrayminus, -1)), column(part("high"), end(array, 1))];
    }
    return pieces(places, heights).map((piece, i, all) =>
      column(trace.meta?.parts?.[i] ?? (all[1] ? `${own} ${i + 1}` : own), piece.heights, piece.places),
    );
  }

  // Single precision holds 7 digits. More would be its noise.
  const written = (value) => (typeof value === "number" ? Number(value.toPrecision(7)) : value);

  // With the time of day only where days would not tell the rows apart.
  function datesWritten(times) {
    const cut = (length) => times.map((time) => new Date(time).toISOString().slice(0, length).replace("T", " "));
    return new Set(cut(10)).size < new Set(times).size ? cut(16) : cut(10);
  }

  // A place that a series has twice, as a step has, gets two rows.
  function rowsAlong(axis, columns) {
    const rows = new Map();
    for (const column of columns) {
      const seen = new Map();
      column.places.forEach((drawn, i) => {
        if (!isKnown(drawn) || !isKnown(column.heights[i])) return;
        const place = axis.isDate ? drawn : written(drawn);
        seen.set(place, (seen.get(place) ?? 0) + 1);
        const key = `${seen.get(place)} ${place}`;
        if (!rows.has(key)) rows.set(key, { place, cells: new Map() });
        rows.get(key).cells.set(column, written(column.heights[i]));
      });
    }
    const found = [...rows.values()];
    if (found.every(({ place }) => typeof place === "number")) found.sort((a, b) => a.place - b.place);
    const places = found.map(({ place }) => place);
    return (axis.isDate ? datesWritten(places) : places).map((place, i) => found[i].cells.set(axis.key, place));
  }

  function headings(columns) {
    const heading = ({ name, quantity }) => (quantity.startsWith(name) ? quantity : [name, quantity].filter(Boolean).join(": "));
    const plainly = columns.map(heading);
    const isShared = (text) => plainly.indexOf(text) !== plainly.lastIndexOf(text);
    const grouped = plainly.map((text, i) => (isShared(text) && columns[i].group ? `${columns[i].group}, ${text}` : text));
    return grouped.map((text, i) => {
      const before = grouped.slice(0, i).filter((other) => other === text).length;
      return before ? `${text} (${before + 1})` : text;
    });
  }

  function cell(value = "") {
    const text = typeof value === "string" ? exporting.inert(value) : String(value);
    return /[,;"#\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  }

  // As `inert_comment` in components/server/downloads.py.
  const comment = (line) => `# ${exporting.inert(line.replaceAll('"', "”").replace(/\s+/g, " "))}`;

  exporting.csv = ({ data, layout }, about) => {
    const columns = data.flatMap((trace) => columnsOf(trace, layout)).filter(({ heights }) => heights.some(isKnown));
    const axes = [...new Map(columns.map(({ along }) => [along.key, along])).values()];
    const rows = axes.flatMap((axis) => rowsAlong(axis, columns.filter(({ along }) => along.key === axis.key)));
    const keys = [...axes.map(({ key }) => key), ...columns];
    const table = [
      [...axes.map(({ title }) => title || "Label"), ...headings(columns)],
      ...rows.map((cells) => keys.map((key) => cells.get(key))),
    ];
    const notes = [about.title, about.caption, ...about.sentences, DIGITS, layout.meta?.note, about.link.replaceAll(",", "%2C")];
    const lines = [...notes.filter(Boolean).map(comment), ...table.map((row) => row.map(cell).join(","))];
    // Without the byte-order mark, Excel garbles Greek letters.
    return new Blob(["\ufeff", lines.join("\r\n"), "\r\n"], { type: "text/csv" });
  };
})();

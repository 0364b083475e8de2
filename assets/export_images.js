// A figure as a picture for paper: light, at a text's width, with its title and its notes.
"use strict";

(() => {
  const { exporting } = lab;
  const SVG = "http://www.w3.org/2000/svg";
  // A font that editors and typesetters have too, so that labels keep their places there.
  const FAMILY = "Arial, Helvetica, sans-serif";
  const [INK, MUTED] = ["#1b2330", "#485365"];
  // At this width, letters of 12 px print at 8.6 pt.
  const [WIDTH, HEIGHT, WIDTH_MM, MARGIN] = [630, 370, 160, 8];
  const PNG_SCALE = 4;
  const LEGEND_ROW = 20;

  function forPaper({ data, layout }) {
    const shown = data.filter(({ visible }) => visible === undefined || visible === true);
    // Paper has no hover, so a line that the screen had no room to list is listed.
    const listed = new Set(shown.filter((each) => each.showlegend !== false).map((each) => each.legendgroup));
    const traces = shown.map((trace) => ({
      ...trace,
      name: trace.meta?.name ?? trace.name,
      showlegend: trace.legendgroup && trace.name && !listed.has(trace.legendgroup) ? true : trace.showlegend,
    }));
    const font = { family: FAMILY, size: 12, color: INK };
    const light = { ...layout, font, paper_bgcolor: "#fff", plot_bgcolor: "#fff", autosize: false };
    for (const [name, axis] of Object.entries(layout).filter(([name]) => /^[xy]axis/.test(name))) {
      light[name] = { ...axis, title: { ...axis.title, font }, showline: true, linecolor: "#8d97a8" };
    }
    light.margin = { ...layout.margin, r: Math.max(layout.margin?.r ?? 0, 20) };
    return { data: traces, layout: light };
  }

  // A long legend gets room of its own, and does not squeeze the plot.
  function heightOf({ data }) {
    const names = data.filter(({ showlegend }) => showlegend).map(({ name }) => name ?? "");
    return HEIGHT + LEGEND_ROW * Math.floor(names.join("        ").length / 90);
  }

  // The address of the plot alone.
  exporting.plot = (figure) => window.Plotly.toImage(forPaper(figure), { format: "svg", width: WIDTH, height: heightOf(figure) });

  // Characters that XML has no place for would make the whole file unreadable.
  const legal = (text) => text.toWellFormed().replace(/[\0-\x08\v\f\x0e-\x1f\ufffe\uffff]/g, " ");

  function node(tag, attributes, ...children) {
    const made = document.createElementNS(SVG, tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.append(...children.map((child) => (typeof child === "string" ? legal(child) : child)));
    return made;
  }

  function wrapped(text, font) {
    const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font });
    const fits = (line) => ruler.measureText(line).width <= WIDTH - 2 * MARGIN;
    const lines = [""];
    for (const word of text.split(/(?<= )/)) {
      for (const piece of fits(word) ? [word] : word) {
        if (fits(lines.at(-1) + piece.trimEnd())) lines[lines.length - 1] += piece;
        else lines.push(piece);
      }
    }
    return lines;
  }

  function spans(line, size) {
    const drop = 0.25 * size;
    return exporting.notation(line).map(({ text, script }, i) => {
      const look = script ? { dy: drop, "font-size": 0.75 * size } : { dy: i ? -drop : 0 };
      return node("tspan", look, text);
    });
  }

  async function composed(figure, about, titled) {
    const parts = [];
    let y = 0;
    function write(text, size, weight, fill) {
      for (const line of wrapped(text, `${weight} ${size}px ${FAMILY}`)) {
        y += 1.35 * size;
        const look = { "font-family": FAMILY, "font-size": size, "font-weight": weight, fill };
        parts.push(node("text", { x: MARGIN, y, ...look }, ...spans(line, size)));
      }
    }
    if (titled) {
      y += 2;
      write(about.title, 15, "bold", INK);
      y += 6;
    }
    const address = await exporting.plot(figure);
    const markup = legal(decodeURIComponent(address.slice(address.indexOf(",") + 1)));
    const plot = new DOMParser().parseFromString(markup, "image/svg+xml").documentElement;
    parts.push(node("g", { transform: `translate(0,${y})` }, ...plot.childNodes));
    y += heightOf(figure);
    const notes = [about.caption, ...about.sentences].filter(Boolean);
    if (titled) {
      for (const note of notes) write(note, 10.5, "normal", MUTED);
      y += MARGIN;
    }
    const total = Math.ceil(y);
    return node(
      "svg",
      { viewBox: `0 0 ${WIDTH} ${total}`, width: `${WIDTH_MM}mm`, height: `${((total * WIDTH_MM) / WIDTH).toFixed(2)}mm`, role: "img" },
      node("title", {}, about.title),
      node("desc", {}, [...notes, about.link].join("\n")),
      node("rect", { width: WIDTH, height: total, fill: "#fff" }),
      ...parts,
    );
  }

  const asFile = (svg) =>
    new Blob(['<?xml version="1.0" encoding="UTF-8"?>\n', new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });

  function crc32(bytes) {
    let sum = ~0;
    for (const byte of bytes) {
      sum ^= byte;
      for (let bit = 0; bit < 8; bit++) sum = (sum >>> 1) ^ (sum & 1 ? 0xedb88320 : 0);
    }
    return ~sum >>> 0;
  }

  // A pHYs chunk after the header, by which a word processor places the picture at its print size.
  function withResolution(png, perMetre) {
    const HEADER_END = 33;
    const chunk = new Uint8Array(21);
    const view = new DataView(chunk.buffer);
    view.setUint32(0, 9);
    chunk.set(new TextEncoder().encode("pHYs"), 4);
    view.setUint32(8, perMetre);
    view.setUint32(12, perMetre);
    chunk[16] = 1;
    view.setUint32(17, crc32(chunk.subarray(4, 17)));
    return new Blob([png.slice(0, HEADER_END), chunk, png.slice(HEADER_END)], { type: "image/png" });
  }

  exporting.svg = async (figure, about, titled) => asFile(await composed(figure, about, titled));

  exporting.png = async (figure, about, titled) => {
    const svg = await composed(figure, about, titled);
    const size = { width: PNG_SCALE * WIDTH, height: PNG_SCALE * svg.viewBox.baseVal.height };
    for (const [name, pixels] of Object.entries(size)) svg.setAttribute(name, pixels);
    const image = exporting.element("img", { src: URL.createObjectURL(asFile(svg)) });
    await image.decode();
    const canvas = exporting.element("canvas", size);
    canvas.getContext("2d").drawImage(image, 0, 0);
    URL.revokeObjectURL(image.src);
    return withResolution(await new Promise((done) => canvas.toBlob(done)), (1000 * size.width) / WIDTH_MM);
  };
})();

// A table for the clipboard: for a spreadsheet, for a word processor, and as LaTeX.
"use strict";

(() => {
  const { exporting } = lab;
  const { element, text: textOf } = exporting;
  const RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
  const LOWERED = "₀₁₂₃₄₅₆₇₈₉";
  const MISSING = "—";
  const lowered = (digits, set) => digits.replace(/./g, (mark) => "0123456789-"[set.indexOf(mark)]);

  exporting.cells = (table) =>
    [...table.rows].map((row) => [...row.cells].map((cell) => ({ runs: exporting.runs(cell), isFigure: cell.matches(".figure") })));

  const notesOf = (about) => [about.caption, ...about.sentences].filter(Boolean);

  // Spreadsheets and word processors

  // The inverse of `number` in components/ui/formats.py, or null for anything else.
  function asNumber(text) {
    const found = text.match(/^([−+-]?)((?:\d+|\d{1,3}(?:,\d{3})+)(?:\.\d+)?)(?:×10([⁻⁰¹²³⁴-⁹]+))?(%?)$/);
    if (!found) return null;
    const [, sign, digits, power, percent] = found;
    return (/[−-]/.test(sign) ? "-" : "") + digits.replaceAll(",", "") + (power ? `e${lowered(power, RAISED)}` : "") + percent;
  }

  // How a number may go on in its cell, and how the columns that this makes are headed.
  const COMPOUNDS = [
    [/^(\S+) (\S+) to (\S+)$/, "", ", low", ", high"],
    [/^(\S+) to (\S+)$/, ", low", ", high"],
    [/^(\S+) ± (\S+)$/, "", ", ±"],
    [/^(\S+) of (\S+)$/, "", ", of"],
    [/^(\S+) \((.+)\)$/, "", ", in brackets"],
    [/^(\S+) (\S+)$/, "", ", unit"],
  ];

  // An interval's ends, or an estimate and its error, get a column each, so that all are numbers.
  function apart(heading, texts) {
    for (const [pattern, ...endings] of COMPOUNDS) {
      const split = texts.map((text) => text.match(pattern)?.slice(1)).map((parts) => (parts && asNumber(parts[0]) ? parts : null));
      if (!split.some(Boolean)) continue;
      const rows = split.map((parts, i) => parts ?? texts[i].match(/^([−+-]?\d\S*) (.+)$/)?.slice(1) ?? [texts[i]]);
      return endings.map((ending, place) => [heading + ending, ...rows.map((parts) => parts[place] ?? "")]);
    }
    return [[heading, ...texts]];
  }

  const tabbed = (rows) => rows.map((row) => row.map((text) => (/^"/.test(text) ? `"${text.replaceAll('"', '""')}"` : text)).join("\t")).join("\n");

  exporting.forSpreadsheet = (cells, about, withComma = false) => {
    const value = (text) => (text === MISSING ? "" : (asNumber(text)?.replace(".", withComma ? "," : ".") ?? exporting.inert(text)));
    const columns = cells[0].flatMap(({ isFigure }, i) => {
      const [heading, ...texts] = cells.map((row) => textOf(row[i].runs));
      if (!isFigure) return [[heading, ...texts].map(exporting.inert)];
      return apart(heading, texts).map(([name, ...rest]) => [exporting.inert(name), ...rest.map(value)]);
    });
    const notes = [about.title, ...notesOf(about)].map((note) => [exporting.inert(textOf([{ text: note }]))]);
    return { "text/plain": `${tabbed([...cells.map((_, i) => columns.map((column) => column[i])), [], ...notes])}\n` };
  };

  // Should this be pasted into a spreadsheet after all, an unseen mark keeps text from being a formula.
  function marked(runs) {
    const parts = runs.map(({ text, script, bold }) => {
      const piece = script ? element(script, {}, text) : text;
      return bold ? element("b", {}, piece) : piece;
    });
    return /^[-=+@]/.test(textOf(runs)) ? ["\u2060", ...parts] : parts;
  }

  exporting.forDocument = (cells, about) => {
    const rule = "1px solid #000";
    const rows = cells.map((row, i) => {
      const made = row.map(({ runs, isFigure }) => {
        const cell = element(i ? "td" : "th", { align: isFigure ? "right" : "left" }, ...marked(runs));
        cell.style.cssText = `padding: 2pt 6pt; ${i ? "" : `border-top: ${rule};`} ${i % (cells.length - 1) ? "" : `border-bottom: ${rule};`}`;
        return cell;
      });
      return element("tr", {}, ...made);
    });
    const parts = [
      element("p", {}, element("b", {}, ...marked([{ text: about.title }]))),
      element("table", { style: "border-collapse: collapse" }, ...rows),
      element("p", { style: "font-size: 9pt" }, ...marked(exporting.notation(notesOf(about).join(" ")))),
    ];
    const markup = parts.map((part) => part.outerHTML).join("");
    return { ...exporting.forSpreadsheet(cells, about), "text/html": `<meta charset="utf-8">${markup}` };
  };

  // LaTeX

  const pairs = (letters, names) => Object.fromEntries(names.split(" ").map((name, i) => [letters[i], name]));
  exporting.greek = pairs(
    "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ",
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega " +
      "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega",
  );
  const MATH = {
    ...Object.fromEntries(Object.entries(exporting.greek).map(([letter, name]) => [letter, `\\${name}`])),
    ...pairs("εφ−×÷±·√∞≤≥≈≠→⋮′∂<>|", "\\varepsilon \\varphi - {\\times} \\div \\pm \\cdot \\surd \\infty \\leq \\geq \\approx \\neq \\to \\vdots {}' \\partial < > |"),
  };
  const TEXT = {
    ...pairs("#$%&_{}", "\\# \\$ \\% \\& \\_ \\{ \\}"),
    ...pairs("\\~^`\"", "\\textbackslash{} \\textasciitilde{} \\textasciicircum{} \\`{} ''"),
    // After the \\ that ends a row, these would be its arguments.
    ...pairs("[]*", "{[} {]} {*}"),
    ...pairs("–—“”‘’…†‡\u00a0", "-- --- {}`` '' {}` ' \\dots{} \\dag{} \\ddag{} ~"),
    ...pairs("ßøØłŁæÆœŒ£€", "\\ss{} \\o{} \\O{} \\l{} \\L{} \\ae{} \\AE{} \\oe{} \\OE{} \\pounds{} \\texteuro{}"),
  };
  const ACCENTS = pairs("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "` ' ^ ~ = u . \" r H v c");
  // Marks where formulas start and end, so that neighbours can be joined before they become dollars.
  const EDGE = "\0";
  const math = (formula) => EDGE + formula + EDGE;

  function letter(mark) {
    if (RAISED.includes(mark[0])) return math(`{}^{${lowered(mark, RAISED)}}`);
    if (LOWERED.includes(mark[0])) return math(`{}_{${lowered(mark, LOWERED)}}`);
    if (mark in MATH) return math(MATH[mark]);
    if (mark in TEXT) return TEXT[mark];
    if (/^[ -~]$/.test(mark)) return mark;
    const [base, accent, more] = mark.normalize("NFD");
    if (/[a-z]/i.test(base) && accent in ACCENTS && !more) return `\\${ACCENTS[accent]}{${base}}`;
    // pdfLaTeX would stop at other scripts, which XeLaTeX and LuaLaTeX can set.
    return `\\ifdefined\\Umathcode{}${mark}\\else?\\fi{}`;
  }

  const escaped = (text) =>
    text
      .normalize()
      .replace(/\p{Cc}/gu, " ")
      .replace(new RegExp(`[${RAISED}]+|[${LOWERED}]+|-(?=-)|[^]`, "gu"), (mark, at, all) =>
        mark === "-" && all[at + 1] === "-" ? "-{}" : letter(mark),
      );

  function latex(runs) {
    const parts = runs.map(({ text, script, bold }) => {
      if (!script) return bold ? `\\textbf{${escaped(text)}}` : escaped(text);
      // Inside a formula, the letters' own formulas need no edges.
      const isSimple = [...text].every((mark) => /[a-z\d]/i.test(mark) || mark in MATH);
      const inside = isSimple ? [...text].map((mark) => (mark in MATH ? `${MATH[mark]} ` : mark)).join("").trim() : null;
      if (inside === null) return `\\text${script === "sub" ? "sub" : "super"}script{${escaped(text)}}`;
      return math(`{}${script === "sub" ? "_" : "^"}{${inside}}`);
    });
    return parts
      .join("")
      .replace(/(?<![\w\\])([a-z])\0\{\}(?=[_^])/gi, "\0$1") // a letter with a script is a symbol
      .replace(/\0\\surd\0([a-z])\b/g, "\0\\sqrt{\\mathrm{$1}}\0")
      .replace(/(?<=\\[a-z]+)\0\{\*\}/gi, "^*\0")
      .replace(/(?<=\\[a-z]+)\0\0\{\}(?=[_^])/gi, "")
      .replaceAll(EDGE + EDGE, "")
      .replaceAll(EDGE, "$")
      .trim();
  }

  // Characters that a line of text holds, in the normal size and in the smaller ones.
  const ROOM = { "": 72, "\\small": 78, "\\footnotesize": 86, "\\scriptsize": 98 };
  const [NARROWEST, GUTTER] = [18, 2];

  // Headings break into lines and columns of text into paragraphs, until the table fits a page.
  function arrangement([headings, ...rows]) {
    const longest = (texts) => Math.max(0, ...texts.map((text) => text.length));
    const columns = headings.map(({ runs, isFigure }, i) => ({
      isFigure,
      heading: textOf(runs).length,
      needs: longest([...textOf(runs).split(" "), ...rows.map((row) => textOf(row[i].runs))]),
    }));
    const total = (width) => columns.reduce((sum, column) => sum + width(column) + GUTTER, 0);
    const whole = total(({ needs, heading }) => Math.max(needs, heading));
    if (whole <= ROOM["\\small"]) {
      return { size: whole <= ROOM[""] ? "" : "\\small", widths: [], kinds: columns.map(({ isFigure }) => (isFigure ? "r" : "l")) };
    }
    const isProse = ({ isFigure, needs }) => !isFigure && needs > NARROWEST;
    const least = total((column) => (isProse(column) ? NARROWEST : column.needs));
    const [size, room] = Object.entries(ROOM).slice(1).find(([, room]) => least <= room) ?? Object.entries(ROOM).at(-1);
    const share = NARROWEST + Math.max(room - least, 0) / columns.filter(isProse).length;
    const kind = (column) =>
      isProse(column) && column.needs > share ? `p{${(share / room).toFixed(2)}\\linewidth}` : column.isFigure ? "r" : "l";
    return { size: `${size}\\setlength{\\tabcolsep}{4pt}`, kinds: columns.map(kind), widths: columns.map(({ needs }) => needs) };
  }

  function heading(runs, kind, width = Infinity) {
    if (kind.startsWith("p") || textOf(runs).length <= width) return latex(runs);
    const lines = [[]];
    for (const run of runs) {
      for (const text of run.text.split(/(?= )/)) {
        if (text.startsWith(" ") && textOf([...lines.at(-1), { text }]).length > width) lines.push([]);
        lines.at(-1).push({ ...run, text });
      }
    }
    return lines[1] ? `\\begin{tabular}[b]{@{}${kind}@{}}${lines.map(latex).join("\\\\")}\\end{tabular}` : latex(runs);
  }

  exporting.asLatex = (cells, about) => {
    const { size, kinds, widths } = arrangement(cells);
    const line = (texts) => `    ${texts.map((text, i) => (kinds[i].startsWith("p") ? `\\raggedright ${text}` : text)).join(" & ")} ${ending}`;
    // \raggedright takes over \\ in its cell.
    const ending = kinds.at(-1).startsWith("p") ? "\\tabularnewline" : "\\\\";
    const [headings, ...rows] = cells;
    const lines = [
      "\\begin{table}[htbp]",
      `  \\centering${size}`,
      `  \\caption{${latex([{ text: about.title }])}}`,
      "  \\smallskip",
      `  \\begin{tabular}{${kinds.join("")}}`,
      "    \\hline",
      line(headings.map(({ runs }, i) => heading(runs, kinds[i], widths[i]))),
      "    \\hline",
      ...rows.map((row) => line(row.map(({ runs }) => latex(runs)))),
      "    \\hline",
      "  \\end{tabular}",
      "  \\par\\smallskip",
      `  \\parbox{\\linewidth}{\\footnotesize\\raggedright ${latex(exporting.notation(notesOf(about).join(" ")))}}`,
      "\\end{table}",
    ];
    return { "text/plain": `${lines.join("\n")}\n` };
  };
})();

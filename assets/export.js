// The menu of each figure and table (components/ui/widgets.py), and the fit's report.
// The export_*.js files make the pictures, the numbers and the tables.
"use strict";

(() => {
  const PATIENCE_MS = 30000;
  const UNPRINTED = "[hidden], [popover], [role=tooltip], .unseen, .export";
  // As FORMULA in components/server/downloads.py. Copied cells are not quoted, so a comma counts too.
  const FORMULA = /(^|[,;\t\r\n])(?=[ "]*[-=+@])/g;

  const exporting = (lab.exporting = {
    inert: (text) => text.replace(FORMULA, "$1'"),

    element(tag, properties = {}, ...children) {
      const made = Object.assign(document.createElement(tag), properties);
      made.append(...children);
      return made;
    },

    // An element's text as pieces, each with its `script` ("sub" or "sup") and whether it is `bold`.
    runs(node, look = {}) {
      if (node.nodeType === Node.TEXT_NODE) return [{ ...look, text: node.data.replace(/[^\S\u00a0]+/g, " ") }];
      if (node.nodeType !== Node.ELEMENT_NODE || node.matches(UNPRINTED)) return [];
      const own = { ...look };
      if (node.matches("sub, sup")) own.script ??= node.localName;
      if (node.matches("strong")) own.bold = true;
      const inside = [...node.childNodes].flatMap((child) => exporting.runs(child, own));
      // Only the stylesheet keeps these apart from what comes before.
      if (node.matches(".estimates > * + *")) return [{ text: ", " }, ...inside];
      return node.matches("div, p, li, br") && node.previousSibling ? [{ text: " " }, ...inside] : inside;
    },

    // A declared symbol such as σ_d has a subscript. A file's name such as euribor_daily has none.
    notation: (text) =>
      text.split(/(?<=(?:^|[\s(])(?:\p{Script=Greek}|r))_([de])\b/u).map((text, i) => ({ text, script: i % 2 ? "sub" : undefined })),

    text: (runs) =>
      runs
        .map(({ text, script }) => ({ sub: "_", sup: "^" }[script] ?? "") + text)
        .join("")
        .replace(/\s+/g, " ")
        .trim(),
  });
  const { element } = exporting;
  const textOf = (node) => (node ? exporting.text(exporting.runs(node)) : "");

  // What the page says of a figure or a table

  function around(holder, selector, side) {
    const all = (holder.closest(".card") ?? holder.parentElement).querySelectorAll(selector);
    return [...all].filter((each) => holder.compareDocumentPosition(each) & side && !holder.contains(each));
  }

  const headingOf = (holder) => around(holder, "h2, h3, summary", Node.DOCUMENT_POSITION_PRECEDING)
    .findLast((each) => !each.matches("summary") || each.parentElement.contains(holder));

  // Less what it says about using the page.
  function captionOf(holder) {
    const [next] = around(holder, "p.caption, h3", Node.DOCUMENT_POSITION_FOLLOWING);
    const sentences = next?.matches("p") ? textOf(next).split(/(?<=\.) (?=\p{Lu})/u) : [];
    return sentences.filter((each) => !/^(Click|Drag|Hover|Scroll|Change the)\b/.test(each)).join(" ");
  }

  // With the view that a card is switched to. Figures that share a heading are told apart by their axes.
  function titleOf(holder, figure) {
    if (figure.layout.meta?.title) return figure.layout.meta.title;
    const heading = headingOf(holder);
    const view = heading?.closest(".card-head")?.querySelector(".segments label:not(:first-of-type):has(:checked)");
    const title = textOf(heading) + (view ? ` (${textOf(view)})` : "");
    const plots = [...(holder.closest(".card")?.querySelectorAll(".plot") ?? [])];
    if (heading && plots.filter((each) => headingOf(each) === heading).length < 2) return title;
    const [x, y] = ["xaxis", "yaxis"].map((name) => exporting.axisTitle(figure.layout[name]));
    return [title, [y, x].filter(Boolean).join(" against ")].filter(Boolean).join(": ");
  }

  // The innermost, as another channel may only show or hide the part around it.
  const drawerOf = (node) => node && (lab.channels.find(({ outputs }) => outputs.includes(node.id)) ?? drawerOf(node.parentElement));

  // A page keeps its last good result, which may be of an earlier state than the address's.
  // Only the keys that its channel watches bear on it: the residuals do not follow the sliders.
  function origin(holder) {
    const channel = drawerOf(holder.querySelector(".js-plotly-plot") ?? holder);
    if (!channel?.shown) return { state: lab.state, link: lab.state };
    const watched = (state, wanted) => Object.entries(state).filter(([key]) => lab.covers(channel.watch, key) === wanted);
    const state = Object.fromEntries(watched(channel.shown, true));
    return { channel, state, link: { ...Object.fromEntries(watched(lab.state, false)), ...state } };
  }

  async function served(name, state) {
    const response = await fetch(`${lab.config.prefix}download/${name}?${new URLSearchParams(state)}`).catch(() => null);
    if (response?.ok) return response;
    const isOurs = response?.headers.get("Content-Type")?.startsWith("text/plain");
    throw new Error(isOurs ? await response.text() : "The server did not answer. Try again in a moment.");
  }

  async function provenance(holder) {
    const { channel, state, link } = origin(holder);
    const isPinned = figureOf(holder).data.some(({ name, visible = true }) => name === "Pinned" && visible === true);
    const of = { "of.page": lab.config.path, "of.channel": channel?.name ?? "", "of.pinned": Number(isPinned) };
    const found = await (await served("provenance.json", { ...state, ...of })).json();
    return { ...found, link: location.origin + location.pathname + lab.query(link) };
  }

  async function atRest() {
    const deadline = Date.now() + PATIENCE_MS;
    const moving = () => lab.channels.some(({ timer }) => timer) || document.querySelector("[data-waiting]");
    // Twice running, as Dash draws a moment after the answer.
    for (let quiet = 0; quiet < 2; quiet = moving() ? 0 : quiet + 1) {
      if (Date.now() > deadline) throw new Error("The page is still being redrawn. Try again when it has finished.");
      await new Promise((done) => setTimeout(done, 50));
    }
  }

  function figureOf(holder) {
    const plot = holder.querySelector(".js-plotly-plot");
    return structuredClone({ data: plot?.data ?? [], layout: plot?.layout ?? {} });
  }

  // Files and the clipboard

  function fileName(words, extension) {
    const slug = (text) =>
      text
        .replace(/\.(csv|txt|tsv|xlsx?|ods)$/i, "")
        .replace(/\p{Script=Greek}/gu, (letter) => ` ${exporting.greek[letter] ?? ""} `)
        .normalize("NFKD")
        .replace(/[\p{M}']/gu, "")
        .toLowerCase()
        .replace(/[^\p{L}\p{N}]+/gu, "-")
        .replace(/(?<=^.{60}).*/u, "")
        .replace(/^-|-$/g, "");
    const parts = words.map(slug).filter((part, i, all) => part && !all.slice(0, i).some((before) => `-${before}-`.includes(`-${part}-`)));
    return `${parts.join("_")}.${extension}`;
  }

  function save(name, blob) {
    const link = element("a", { href: URL.createObjectURL(blob), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    return `Downloaded ${name}`;
  }

  // Unlike the clipboard API, this works on plain http too.
  function copy(flavours) {
    const area = element("textarea", { value: flavours["text/plain"], readOnly: true, className: "unseen" });
    area.addEventListener("copy", (event) => {
      event.preventDefault();
      for (const [type, text] of Object.entries(flavours)) event.clipboardData.setData(type, text);
    });
    menu.append(area);
    area.select();
    const copied = document.execCommand("copy");
    area.remove();
    if (!copied) throw new Error("The browser did not allow copying. Choose this again.");
    return "Copied";
  }

  // The menu

  const status = element("p", { role: "status" });
  const menu = element("dialog", { id: "export-menu" });
  const announcer = element("div", { className: "unseen", role: "status" });
  document.body.append(menu, announcer);
  let opener = null;

  function place() {
    const button = opener.getBoundingClientRect();
    const fitsBelow = button.bottom + menu.offsetHeight + 8 < innerHeight;
    const top = fitsBelow ? button.bottom + 2 : Math.min(button.top, innerHeight) - menu.offsetHeight - 2;
    menu.style.top = `${Math.max(top, 8)}px`;
    menu.style.left = `${Math.max(button.right - menu.offsetWidth, 8)}px`;
  }

  function say(text, className = "") {
    Object.assign(status, { textContent: text, className });
    place();
  }

  function open(button, ...entries) {
    opener = button;
    menu.ariaLabel = button.ariaLabel ?? button.textContent;
    menu.replaceChildren(element("div", {}, ...entries, status));
    menu.showModal();
    say("");
  }

  let working = false;
  async function run(make) {
    if (working) return;
    const button = opener;
    working = true;
    say("Preparing…");
    try {
      const told = await make();
      if (opener === button) menu.close();
      announcer.textContent = told;
      if (button.matches(".plot > *")) return;
      button.classList.add("copied");
      setTimeout(() => button.classList.remove("copied"), 1500);
    } catch (error) {
      if (!menu.open) menu.showModal();
      say(error.message, "failed");
    } finally {
      working = false;
    }
  }

  const entry = (label, hint, make) => element("button", { onclick: () => run(make) }, label, " ", element("span", {}, hint));

  menu.addEventListener("click", ({ target }) => target === menu && menu.close());
  menu.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const all = [...menu.querySelectorAll("button, input")];
    all.at((all.indexOf(document.activeElement) + step) % all.length)?.focus();
  });
  for (const event of ["scroll", "resize"]) addEventListener(event, () => menu.open && place());

  function option(name, usually) {
    const box = element("input", { type: "checkbox", checked: lab.remembered(name) ?? usually });
    box.onchange = () => lab.remembered(name, box.checked);
    return box;
  }

  lab.commands.figureMenu = (button) => {
    const holder = button.closest(".plot");
    const titled = option("titled", true);
    const download = (extension, make) => async () => {
      await atRest();
      const figure = figureOf(holder);
      if (!figure.data.length) throw new Error("Nothing is drawn here, so there is nothing to download.");
      const about = { title: titleOf(holder, figure), caption: captionOf(holder), ...(await provenance(holder)) };
      return save(fileName([about.title, ...about.names], extension), await make(figure, about, titled.checked));
    };
    open(
      button,
      entry("PNG", "16 cm wide, for print", download("png", exporting.png)),
      entry("SVG", "Sharp at any size", download("svg", exporting.svg)),
      entry("CSV", "The numbers drawn", download("csv", exporting.csv)),
      element("label", {}, titled, "Title and notes in the picture"),
    );
  };

  lab.commands.tableMenu = (button) => {
    const holder = button.closest(".copyable");
    const comma = option("decimal-comma", (0.5).toLocaleString().includes(","));
    const copying = (make) => async () => {
      await atRest();
      const table = holder.querySelector("table");
      const said = { title: table.parentElement.ariaLabel, caption: captionOf(holder) };
      return copy(make(exporting.cells(table), { ...said, ...(await provenance(holder)) }, comma.checked));
    };
    open(
      button,
      entry("For a spreadsheet", "Numbers as numbers", copying(exporting.forSpreadsheet)),
      entry("For a word processor", "As it looks here", copying(exporting.forDocument)),
      entry("As LaTeX", "Needs no package", copying(exporting.asLatex)),
      element("label", {}, comma, "My spreadsheet has decimal commas"),
    );
  };

  // The server writes the text (components/pages/exports/document.py), and the panels are the page's.
  async function report() {
    await atRest();
    const holders = [...document.querySelectorAll(".panels .plot")];
    const panels = holders.map((holder) => [figureOf(holder), titleOf(holder, figureOf(holder)), captionOf(holder)]);
    const [{ names, link }, response] = await Promise.all([
      provenance(holders[0]),
      served("report-text.html", origin(holders[0]).link),
    ]);
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    for (const [figure, title, caption] of panels) {
      const picture = element("img", { src: await exporting.plot(figure), alt: title });
      const words = element("figcaption", {}, caption);
      page.getElementById("panels").append(element("figure", {}, element("h3", {}, title), picture, words));
    }
    Object.assign(page.getElementById("link"), { href: link, textContent: link });
    const markup = `<!DOCTYPE html>\n${page.documentElement.outerHTML}\n`;
    return save(fileName(["report", ...names], "html"), new Blob([markup], { type: "text/html" }));
  }

  lab.commands.downloadReport = (button) => {
    open(button);
    run(report);
  };
})();

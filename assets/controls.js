// Turns what the user does into changes of state (components/ui/controls.py builds the controls).
"use strict";

(() => {
  const DAY_MS = 86400000;
  const isoDay = (days) => new Date(days * DAY_MS).toISOString().slice(0, 10);

  function set(key, text) {
    const holder = document.querySelector(`[data-also]:has(> [data-key="${CSS.escape(key)}"])`);
    const also = JSON.parse(holder?.dataset.also ?? "{}");
    if ((lab.wanted[key] ?? "") !== text) lab.change({ ...also[""], ...also[text], [key]: text }, true);
  }

  lab.kinds = {
    value: (key, value) => set(key, String(value ?? "").trim()),
    // Typed in percent, kept as a decimal. The server answers what is not a number.
    percent(key, value) {
      const text = String(value ?? "").trim();
      const number = Number(text.replace(",", ".").replace("−", "-").replace(/%$/, "") || NaN);
      set(key, Number.isFinite(number) ? String(Number((number / 100).toPrecision(12))) : text.replace("/", "÷"));
    },
    list: (key, values) => set(key, values.join(",") || "none"),
    flag: (key, values) => set(key, values.join("")),
    day: (key, days) => set(key, isoDay(days)),
    window: (_, [from, to]) => lab.change({ from: isoDay(from), to: isoDay(to) }),
    // The menu is emptied, so that the same entry can be chosen again.
    changes(control, json) {
      if (!json) return;
      lab.change(JSON.parse(json));
      lab.setProps({ control, kind: "changes" }, { value: null });
    },
    // One entry of a key that holds `name=value,name`. Emptying a text box keeps the name.
    entry(id, value) {
      const holder = document.querySelector(`[data-entry="${CSS.escape(id)}"]`);
      const { list, name } = holder.dataset;
      const before = lab.wanted[list] ?? holder.closest("[data-usual]")?.dataset.usual ?? "";
      const entries = new Map(before.split(",").map((entry) => [entry.split("=")[0], entry]));
      const text = Array.isArray(value) ? "" : (value ?? "").trim().replace(/[%,=]/g, encodeURIComponent);
      if (value?.length || holder.querySelector("input[type=text]")) entries.set(name, text ? `${name}=${text}` : name);
      else entries.delete(name);
      lab.change({ [list]: [...entries.values()].filter(Boolean).join(",") });
    },
  };

  lab.callbacks.onControl = (value, id) => {
    lab.kinds[id.kind](id.control, value);
    return window.dash_clientside.no_update;
  };

  // Dash reports a box too late for the click that made it lose the focus.
  document.addEventListener("change", ({ target }) => {
    if (target.matches(`input[type=text][id^='{"control"']`)) lab.callbacks.onControl(target.value, JSON.parse(target.id));
  });

  lab.callbacks.onGraphClick = (click, id) => {
    const target = document.querySelector(`#${id} .js-plotly-plot`).layout.meta?.click;
    const value = click?.points[0].customdata;
    if (target && value !== undefined) lab.change({ ...target.also, [target.key]: value });
  };

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-set], [data-command]");
    if (button?.dataset.set) lab.change(JSON.parse(button.dataset.set));
    else if (button) lab.commands[button.dataset.command](button);
  });

  // A fold that floats over the page closes as a menu would.
  function closeFloating({ type, key, target }) {
    const fold = document.querySelector("details.floating[open]");
    const stays = type === "keydown" ? key !== "Escape" : fold?.contains(target) && !target.closest("button");
    if (fold && !stays) fold.open = false;
  }
  for (const event of ["click", "keydown"]) document.addEventListener(event, closeFloating);

  async function copy(text, button) {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      // Plain http has no clipboard API.
      const area = Object.assign(document.createElement("textarea"), { value: text });
      document.body.append(area);
      area.select();
      const copied = document.execCommand("copy");
      area.remove();
      button.focus();
      if (!copied) return window.prompt("Copy this:", text);
    }
    button.classList.add("copied");
    setTimeout(() => button.classList.remove("copied"), 1500);
  }

  lab.commands.copyLink = (button) => {
    lab.writeUrl();
    copy(location.origin + location.pathname + lab.query(lab.intended()), button);
  };
  lab.commands.copyText = (button) => copy(document.getElementById(button.dataset.source).textContent, button);

  // The button carries the fit's values, over which the state has the sliders'.
  lab.commands.pin = ({ dataset }) => {
    const entries = Object.entries(JSON.parse(dataset.values));
    lab.change({ pin: null, ...Object.fromEntries(entries.map(([key, value]) => [`pin.${key}`, lab.state[key] ?? value])) }, true);
  };

  const root = document.documentElement;
  root.dataset.theme =
    lab.remembered("theme") ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
  lab.commands.toggleTheme = () => {
    root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
    lab.remembered("theme", root.dataset.theme);
  };

  // Controls that the server draws again keep their focus and their open folds.
  const openFolds = new Map();
  let focused = null;
  document.addEventListener("focusin", (event) => (focused = event.target));
  document.addEventListener("pointerdown", () => (focused = null), true);
  document.addEventListener("toggle", (e) => openFolds.set(e.target.firstChild.textContent, e.target.open), true);

  function address(element) {
    const group = element.closest("[data-label]");
    const peers = group ? [...group.querySelectorAll(element.tagName)] : [];
    return group && [group.dataset.label, element.tagName, peers.indexOf(element)];
  }

  function adopt() {
    for (const fold of document.querySelectorAll("details:not([data-adopted])")) {
      fold.dataset.adopted = "";
      fold.open = openFolds.get(fold.firstChild.textContent) ?? fold.open;
    }
    const place = focused && !focused.isConnected && document.activeElement === document.body && address(focused);
    if (place) {
      const [label, tag, index] = place;
      document.querySelectorAll(`[data-label="${CSS.escape(label)}"] ${tag}`)[index]?.focus();
    }
    if (document.querySelector("a[data-path]:not([href^='/'])")) lab.refreshLinks();
  }
  lab.afterDrawing(adopt);
})();

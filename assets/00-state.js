// The state of a page, which is its URL's query. Dash loads these files in name order.
"use strict";

window.dash_clientside = window.dash_clientside || {};
window.dash_clientside.lab = {};

const lab = {
  callbacks: window.dash_clientside.lab,
  commands: {},
  listeners: [],
  config: { prefix: "/", resets: {}, kept: {}, blank: {}, slots: [] },
  // `wanted` is what the controls ask for. `state` is what is shown and shared; it stays behind
  // while a settling channel has yet to succeed on a change.
  wanted: Object.fromEntries(new URLSearchParams(location.search)),
  state: Object.fromEntries(new URLSearchParams(location.search)),

  setProps: (id, props) => window.dash_clientside.set_props(id, props),

  covers: (names, key) => names.includes(key) || names.includes(key.split(".")[0]),

  // A copy of `state` with `changes`, less the keys that depended on the changed ones.
  // A new visit gets its starting values for those (components/state/start.py).
  changed(state, changes) {
    const next = { ...state };
    const kept = Object.entries(lab.config.kept);
    const isNewVisit = kept.some(([key, value]) => state[key] === value);
    const remove = (name) => {
      const covered = (key) => (name.endsWith(".") ? key.startsWith(name) : key === name);
      for (const key of Object.keys(next).filter(covered)) delete next[key];
      for (const [key, value] of kept) if (isNewVisit && covered(key)) next[key] = value;
    };
    for (const [key, value] of Object.entries(changes)) {
      if ((state[key] ?? "") === String(value ?? "")) continue;
      const family = key.includes(".") ? `${key.split(".")[0]}.` : key;
      (lab.config.resets[key] ?? lab.config.resets[family] ?? []).forEach(remove);
    }
    for (const [key, value] of Object.entries(changes)) if (value === null) remove(`${key}.`);
    for (const [key, value] of Object.entries(changes)) {
      if (value === null || value === "") remove(key);
      else next[key] = String(value);
    }
    return next;
  },

  toSettle: (state) => JSON.stringify(Object.entries(state).filter(([key]) => lab.mustSettle(key)).sort()),

  // `byControl` says that the control already shows the new value.
  change(changes, byControl = false) {
    const atOnce = !Object.keys(changes).some(lab.mustSettle);
    // The results are about to be redrawn on the last good data, so the controls must name those.
    const withdrawn = atOnce && lab.refused() && lab.config.slots.some((slot) => lab.wanted[slot] !== lab.state[slot]);
    lab.wanted = lab.changed(withdrawn ? lab.state : lab.wanted, changes);
    if (atOnce) lab.state = lab.changed(lab.state, changes);
    // A change may name settling keys and leave them as they were, and then no view will settle it.
    else if (lab.toSettle(lab.wanted) === lab.toSettle(lab.state)) lab.state = { ...lab.wanted };
    lab.showProblem("link", withdrawn ? "The data that were refused are set aside, and the page is back on the data before them. They are still in the menu." : null);
    lab.sync(withdrawn || !byControl);
    lab.publish();
  },

  query(state) {
    const written = Object.keys(state).length ? state : lab.config.blank;
    const text = new URLSearchParams(written).toString().replaceAll("%2C", ",");
    return text ? `?${text}` : "";
  },

  // What the page shows, or is about to: a click may come before the answer to the last change.
  intended: () => (lab.refused() ? lab.state : lab.wanted),

  writeUrl() {
    clearTimeout(lab.urlTimer);
    lab.urlTimer = null;
    if (lab.holding?.()) return lab.publish();
    const address = location.pathname + lab.query(lab.state);
    if (address !== location.pathname + location.search) {
      // See history.js.
      history[lab.gestureIsNew ? "pushState" : "replaceState"](null, "", address);
      lab.gestureIsNew = false;
    }
    lab.refreshLinks();
  },

  refreshLinks() {
    for (const link of document.querySelectorAll("a[data-path]")) {
      // Another page may well show what this one has refused.
      const base = link.dataset.path.startsWith("download/") ? lab.intended() : lab.wanted;
      const state = lab.changed(base, JSON.parse(link.dataset.changes));
      link.href = lab.config.prefix + link.dataset.path + lab.query(state);
    }
  },

  publish() {
    lab.listeners.forEach((listener) => listener());
    // Browsers limit how often the address may change.
    clearTimeout(lab.urlTimer);
    lab.urlTimer = setTimeout(lab.writeUrl, 150);
  },

  // Slots are empty in the layout, so React leaves what is written here alone.
  showProblem(key, text, ...links) {
    const slot = document.querySelector(`[data-problem="${CSS.escape(key)}"]`);
    if (!slot) return false;
    slot.textContent = text ?? "";
    for (const link of links.filter(Boolean)) {
      const anchor = document.createElement(link.path === undefined ? "button" : "a");
      anchor.textContent = link.label;
      if (link.command) anchor.dataset.command = link.command;
      else if (link.set) anchor.dataset.set = JSON.stringify(link.set);
      else Object.assign(anchor.dataset, { path: link.path, changes: JSON.stringify(link.changes) });
      slot.append(" ", anchor);
      lab.refreshLinks();
    }
    if (text) {
      const fold = slot.closest("details");
      if (fold) fold.open = true;
      slot.scrollIntoView({ block: "nearest" });
    }
    return true;
  },

  // Storage can be switched off; the page then only forgets the theme and its own uploads.
  remembered(name, value) {
    try {
      if (value !== undefined) localStorage.setItem(`short-rate-lab.${name}`, JSON.stringify(value));
      return JSON.parse(localStorage.getItem(`short-rate-lab.${name}`));
    } catch {
      return null;
    }
  },
};

window.lab = lab;

// Calls `mend` before each frame in which Dash may have drawn controls. A repaint draws none.
lab.afterDrawing = (mend) => {
  let queued = false;
  new MutationObserver((changes) => {
    if (queued || changes.every(({ target }) => target.closest(".plot, [data-painted]"))) return;
    queued = true;
    requestAnimationFrame(() => {
      queued = false;
      mend();
    });
  }).observe(document.body, { childList: true, subtree: true, attributeFilter: ["aria-selected"] });
};

// A link is followed with the state of this moment, not of the last debounced write.
for (const event of ["pointerdown", "focusin", "click"]) {
  document.addEventListener(event, (e) => e.target.closest?.("a[data-path]") && lab.writeUrl(), true);
}

// Back and Forward undo and redo. Each gesture that changes the state is one entry.
"use strict";

(() => {
  let lastKeyed = null;

  function begin(event) {
    // Arrow keys on one slider are a drag by other means.
    const continues = event.type === "keydown" && event.target === lastKeyed && event.key !== "Enter" && event.key !== " ";
    lastKeyed = event.type === "keydown" ? event.target : null;
    if (continues) return;
    if (lab.urlTimer) lab.writeUrl();
    lab.gestureIsNew = true;
  }
  for (const event of ["pointerdown", "keydown", "drop"]) document.addEventListener(event, begin, true);
  document.addEventListener("change", (event) => event.target.files && begin(event), true);

  window.addEventListener("popstate", () => {
    const before = lab.state;
    lab.gestureIsNew = false;
    lab.state = Object.fromEntries(new URLSearchParams(location.search));
    lab.wanted = { ...lab.state };
    // The layout's own controls, which no channel draws again.
    for (const group of document.querySelectorAll(".sidebar > .segments")) {
      const { key } = group.dataset;
      const value = lab.state[key] ?? group.querySelector("input").value;
      if (before[key] !== lab.state[key]) lab.setProps({ control: key, kind: "value" }, { value });
    }
    for (const slot of document.querySelectorAll(".problem")) slot.textContent = "";
    for (const channel of lab.channels) channel.shown = null;
    lab.resend(() => true);
    lab.publish();
  });
})();

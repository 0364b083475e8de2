// The frame's parts that follow the page: its Help link, and on a phone the sheet of controls.
"use strict";

(() => {
  const root = document.documentElement;
  const handle = () => document.getElementById("sheet-handle");

  lab.callbacks.onFrame = (config) => [config.prefix + config.help, config.controls];

  function setSheet(open) {
    handle().setAttribute("aria-expanded", open);
    document.querySelector(".sidebar")?.scrollTo(0, 0);
    document.querySelector(".sidebar .problem:not(:empty)")?.scrollIntoView({ block: "nearest" });
  }
  lab.commands.toggleSheet = () => setSheet(handle().ariaExpanded !== "true");

  document.addEventListener("keydown", ({ key, target }) => {
    const inMenu = target.closest?.(".dash-dropdown-content");
    if (key !== "Escape" || inMenu || handle()?.ariaExpanded !== "true") return;
    setSheet(false);
    handle().focus();
  });

  // The results and the job bar keep clear of the sheet, whatever its height.
  const sizer = new ResizeObserver(([{ target }]) => {
    const floats = getComputedStyle(target).position === "fixed";
    root.style.setProperty("--sheet", `${floats ? target.offsetHeight : 0}px`);
  });
  let sheet = null;
  lab.afterDrawing(() => {
    const drawn = document.querySelector(".sidebar");
    if (!drawn || drawn === sheet) return;
    sizer.disconnect();
    sizer.observe((sheet = drawn));
  });
})();

// Mends what Dash's controls tell a screen reader, as they are drawn.
"use strict";

(() => {
  let serial = 0;
  const groupName = (part) => part.closest("[data-label]").dataset.label;

  // Each mend makes its selector stop matching.
  const MENDS = {
    "[data-label] [role=slider]:not([data-named])"(thumb) {
      const end = { Minimum: " start", Maximum: " end" }[thumb.getAttribute("aria-label")] ?? "";
      thumb.setAttribute("aria-label", groupName(thumb) + end);
      thumb.dataset.named = "";
    },
    // Real boxes and radio buttons say more than the list options that Dash wraps them in.
    ".dash-options-list[role=listbox], .dash-options-list [role=listbox]": (list) => list.removeAttribute("role"),
    "label.dash-options-list-option[aria-selected]"(label) {
      label.removeAttribute("role");
      label.removeAttribute("aria-selected");
    },
    // Dash tabs to a menu through a hidden box (which the stylesheet removes), and names it by its value alone.
    "button.dash-dropdown[tabindex='-1']"(menu) {
      menu.tabIndex = 0;
      const [label] = menu.labels;
      if (!label) return;
      label.id ||= `label-${++serial}`;
      menu.setAttribute("aria-labelledby", `${label.id} ${menu.getAttribute("aria-labelledby")}`);
    },
    ".dash-dropdown-content:not([aria-label])": (options) => options.setAttribute("aria-label", "Options"),
    // The button beside it opens the file dialog.
    "input[type=file]:not([hidden])": (input) => (input.hidden = true),
  };

  lab.afterDrawing(() => {
    for (const [selector, mend] of Object.entries(MENDS)) document.querySelectorAll(selector).forEach(mend);
  });
})();

// The manual's only script. It shares the app's choice of theme.
"use strict";

(() => {
  const KEY = "short-rate-lab.theme";
  const root = document.documentElement;
  root.dataset.theme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  document.addEventListener("click", ({ target }) => {
    if (target.id !== "theme") return;
    root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
    try {
      localStorage.setItem(KEY, JSON.stringify(root.dataset.theme));
    } catch {
      // Storage can be switched off.
    }
  });
  try {
    root.dataset.theme = JSON.parse(localStorage.getItem(KEY)) ?? root.dataset.theme;
  } catch {
    // The system's theme stays.
  }
})();

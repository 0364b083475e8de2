// Shows the meaning of a marked term (components/manual/glossary.py) on hover, focus or tap.
"use strict";

(() => {
  const MARGIN = 8;
  const tip = Object.assign(document.createElement("div"), { id: "meaning", role: "tooltip", hidden: true });
  document.body.append(tip);
  let shown = null;
  let leaving;

  function place() {
    if (!shown) return;
    const [line] = shown.getClientRects();
    if (!line || line.bottom < 0 || line.top > innerHeight) return hide();
    const right = document.documentElement.clientWidth - tip.offsetWidth - MARGIN;
    const above = line.top - tip.offsetHeight - 4;
    tip.style.left = `${Math.max(MARGIN, Math.min(line.left, right))}px`;
    tip.style.top = `${above < MARGIN ? line.bottom + 4 : above}px`;
  }

  function show(term) {
    hide();
    shown = term;
    term.setAttribute("aria-describedby", tip.id);
    Object.assign(tip, { textContent: term.dataset.meaning, hidden: false });
    place();
  }

  function hide() {
    clearTimeout(leaving);
    shown?.removeAttribute("aria-describedby");
    shown = null;
    tip.hidden = true;
  }

  const termAt = ({ target }) => target.closest?.("[data-meaning]");
  const follow = (event) => (termAt(event) ? show(termAt(event)) : hide());
  document.addEventListener("focusin", follow);
  document.addEventListener("click", follow);

  // The pointer may cross to the tip, and a term that has the focus keeps it.
  document.addEventListener("pointerover", (event) => {
    if (event.pointerType !== "mouse" || event.buttons) return;
    clearTimeout(leaving);
    if (termAt(event)) leaving = setTimeout(show, 250, termAt(event));
    else if (shown && event.target !== tip && document.activeElement !== shown) leaving = setTimeout(hide, 150);
  });

  document.addEventListener(
    "keydown",
    (event) => {
      if (event.key === "Escape" && shown) {
        event.stopPropagation();
        hide();
      } else if (["Enter", " "].includes(event.key) && termAt(event)) {
        event.preventDefault();
        show(termAt(event));
      }
    },
    true,
  );
  document.addEventListener("scroll", place, true);
  addEventListener("resize", place);
  lab.afterDrawing(place);
})();

// Plotly takes a swipe for a zoom, which traps a finger on a page of charts. Kept from it, a swipe
// scrolls, two fingers zoom the page, and a tap still arrives as a mouse's move and click.
"use strict";

document.addEventListener("touchstart", (event) => event.target.closest(".js-plotly-plot") && event.stopPropagation(), true);

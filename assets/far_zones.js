// Figures give a date as noon UTC, and Plotly moves that to the browser's clock by this method.
// Zones span 26 hours, so no hour of the day suits them all: the farthest are drawn nearer.
(() => {
  const FARTHEST_MINUTES = 11 * 60;
  const { getTimezoneOffset } = Date.prototype;
  Date.prototype.getTimezoneOffset = function () {
    return Math.min(Math.max(getTimezoneOffset.call(this), -FARTHEST_MINUTES), FARTHEST_MINUTES);
  };
})();

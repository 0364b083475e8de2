"""Yields as the expected short rate plus a term premium: by maturity, and by date beside it."""

import pandas as pd

from components.figures import style
from components.figures.history import broken_line
from components.figures.style import Figure, Trace
from engine.arrays import Array

YIELD, EXPECTED, PREMIUM = "Yield", "Expected short rate", "Term premium"
LOOKS = {YIELD: style.BLUE, EXPECTED: style.ORANGE, PREMIUM: style.GREEN}
TITLE = "Yields, expected short rate and term premium"


def premium_figure(
    today: pd.DataFrame, past: pd.DataFrame | None, maturity: str, dt: float
) -> Figure:
    """The tables have a column for each line. `past` is that of the one `maturity`."""
    traces = [
        _line(today.index.to_numpy(), 100 * today[name].to_numpy(), name, "%{x:.3~f} y", 1.8)
        for name in LOOKS
    ]
    x = style.axis("Today, by maturity (y)", range=[0, float(today.index[-1])])
    tables = [today] if past is None else [today, past]
    y = style.axis("Rate (%)", range=style.steady([0], *(100 * each for each in tables)))
    if past is None:
        return style.figure(traces, x, y, TITLE)
    times = style.time_values(past.index, dt)
    for name in LOOKS:
        drawn = broken_line(times, 100 * past[name].to_numpy(), len(times))
        traces.append(_line(*drawn, name, "%{x}", 1.1) | {"xaxis": "x2", "showlegend": False})
    dates = style.time_axis(past.index) | {
        "title": x["title"] | {"text": f"History, at {maturity}"},
        "range": times[[0, -1]].tolist(),
        "domain": [0.44, 1],
        "anchor": "y",
    }
    return style.figure(traces, x | {"domain": [0, 0.38]}, y, TITLE, xaxis2=dates)


def _line(x: Array, y: Array, name: str, where: str, width: float) -> Trace:
    hover = f"{where}<br>%{{y:.3f}}%"
    width *= 1.6 if name == YIELD else 1  # it shows beside the expectation where they coincide
    trace = style.line(x, y, name, LOOKS[name], hover, width, legendgroup=name)
    shaded = {"fill": "tozeroy", "fillcolor": style.faded(LOOKS[name], 0.14)}
    return trace | shaded if name == PREMIUM else trace

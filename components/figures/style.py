"""The palette and the building blocks of every figure.

Figures are dictionaries with float32 arrays in base64, several times cheaper than `go.Figure`.
They carry no theme: the colours suit light and dark, and the stylesheet colours text and grids.
"""

import base64
import html
import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from components.ui.formats import number
from engine.arrays import Array

Figure = dict[str, Any]
Trace = dict[str, Any]
Axis = dict[str, Any]

# After Okabe and Ito, whose hues colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, PINK, RED, SKY = PALETTE = (
    "#2b7bd0",
    "#dd8a00",
    "#009e73",
    "#cc6fa7",
    "#d55e00",
    "#56b4e9",
)
GREY = "#7b8494"
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
CLEAR = "rgba(0,0,0,0)"
GRID = "rgba(123,132,148,0.18)"
DIVERGING = [[0, BLUE], [0.5, "rgba(150,155,165,0.12)"], [1, RED]]
SEQUENTIAL = [[0, "rgba(43,123,208,0.04)"], [1, BLUE]]
DAY_MS = 86_400_000
YEAR_MS = 365.25 * DAY_MS
LARGEST_DRAWN = 1e30


def packed(values: ArrayLike, dtype: str = "f4") -> dict[str, str]:
    """An array as Plotly takes it in binary. What is not finite becomes a gap."""
    numbers = np.asarray(values, dtype=float)
    numbers = np.where(np.abs(numbers) < LARGEST_DRAWN, numbers, np.nan).astype(f"<{dtype}")
    shape = {"shape": ",".join(map(str, numbers.shape))} if numbers.ndim > 1 else {}
    return {"dtype": dtype, "bdata": base64.b64encode(numbers.tobytes()).decode(), **shape}


def plain(text: object) -> str:
    """A user's text for a name, label or hover: Plotly would render tags and templates in it."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;")


def short(label: object, longest: int = 22) -> str:
    """A label cut in the middle, so that it leaves a plot its room."""
    text, half = str(label), longest // 2
    return text if len(text) <= longest else f"{text[:half]}…{text[-half:]}"


def categories(labels: Iterable[object]) -> list[str]:
    """Users' labels for a category axis, where two that read alike would share a place."""
    whole = [str(label) for label in labels]
    cut = [short(label) for label in whole]
    return [plain(label) for label in (cut if len(set(cut)) == len(whole) else whole)]


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def time_values(index: pd.Index, dt: float = 1.0) -> Array:
    """Milliseconds for a date axis, or years for a series without dates."""
    if isinstance(index, pd.DatetimeIndex):
        # Noon, so that rounding to float32 cannot change the day.
        return np.asarray(index.as_unit("ms").to_numpy().astype(float) + DAY_MS / 2)
    return np.asarray(index.to_numpy(dtype=float) * (1 if index.dtype.kind == "f" else dt))


def time_axis(index: pd.Index) -> dict[str, Any]:
    if isinstance(index, pd.DatetimeIndex):
        return axis("", type="date", hoverformat="%Y-%m-%d")
    return axis("Time (years)", type="linear", hoverformat=".3~f")


def extremes(values: Array, most: int) -> np.ndarray[tuple[int, ...], np.dtype[np.intp]]:
    """Indices of about `most` points that keep a long line's peaks, troughs and ends."""
    if len(values) <= most:
        return np.arange(len(values))
    width = -(-2 * len(values) // most)
    starts = np.arange(0, len(values), width)
    rows = np.pad(values, (0, -len(values) % width), constant_values=np.nan).reshape(-1, width)
    lows = np.nan_to_num(rows, nan=np.inf).argmin(axis=1)
    highs = np.nan_to_num(rows, nan=-np.inf).argmax(axis=1)
    return np.unique(np.concatenate([[0, len(values) - 1], starts + lows, starts + highs]))


def line(
    x: ArrayLike,
    y: ArrayLike,
    name: str,
    colour: str,
    hover: str = "",
    width: float = 2,
    dash: str = "solid",
    **more: Any,
) -> Trace:
    """`hover` is a Plotly template; without one the trace has no hover."""
    style = {"mode": "lines", "line": {"color": colour, "width": width, "dash": dash}}
    return _scatter(x, y, name, hover) | style | more


def points(
    x: ArrayLike,
    y: ArrayLike,
    name: str,
    colour: str,
    hover: str = "",
    symbol: str = "circle",
    size: float = 7,
    **more: Any,
) -> Trace:
    marker = {"color": colour, "symbol": symbol, "size": size}
    if symbol.endswith("open"):
        marker["line"] = {"width": 2}
    return _scatter(x, y, name, hover) | {"mode": "markers", "marker": marker} | more


def band(x: Array, low: Array, high: Array, name: str, fill: str, **more: Any) -> Trace:
    outline = line(np.append(x, x[::-1]), np.append(high, low[::-1]), name, fill, width=0)
    return outline | {"fill": "toself", "fillcolor": fill} | more


def bars(x: ArrayLike, y: ArrayLike, name: str, colour: str, hover: str = "", **more: Any) -> Trace:
    return _scatter(x, y, name, hover) | {"type": "bar", "marker": {"color": colour}} | more


def error_bars(reach: ArrayLike, **more: Any) -> dict[str, Any]:
    return {"array": packed(reach), "thickness": 1.2, "width": 3, **more}


def heatmap(x: object, y: object, z: ArrayLike, title: str, hover: str, **more: Any) -> Trace:
    scale = {"title": {"text": title, "side": "right"}, "thickness": 10, "outlinewidth": 0}
    trace = {"type": "heatmap", "x": x, "y": y, "z": packed(z), "colorscale": SEQUENTIAL}
    extras = {"colorbar": scale, "hovertemplate": f"{hover}<extra></extra>", "hoverongaps": False}
    return trace | extras | more


def _scatter(x: ArrayLike, y: ArrayLike, name: str, hover: str) -> Trace:
    trace: Trace = {"type": "scatter", "x": packed(x), "y": packed(y), "name": plain(name)}
    trace["showlegend"] = bool(name)
    if hover:
        return trace | {"hovertemplate": f"{hover}<extra>{plain(name)}</extra>"}
    return trace | {"hoverinfo": "skip"}


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 6, "font": {"size": 12}},
        "gridcolor": GRID,
        "zerolinecolor": faded(GREY, 0.55),
        "exponentformat": "power",
        "minorloglabels": "complete",
        "ticklabelstandoff": 3,
        "ticklabeloverflow": "allow",
        "automargin": True,
        **more,
    }


def steady(*values: ArrayLike) -> list[float]:
    """An axis range that covers the values and is rounded outwards, so that it rarely changes.

    A still axis lets the eye follow a slider's effect, and lets the browser redraw lines alone.
    """
    numbers = np.concatenate([np.ravel(each) for each in values])
    numbers = numbers[np.abs(numbers) < LARGEST_DRAWN]
    if not numbers.size:
        return [0.0, 1.0]
    low, high = float(numbers.min()), float(numbers.max())
    span = max(high - low, 1e-6 * abs(high), 1e-9)
    step = 2.0 ** math.ceil(math.log2(span / 12))
    return [step * math.floor(low / step - 0.4), step * math.ceil(high / step + 0.4)]


def log_axis(title: str, values: ArrayLike) -> dict[str, Any]:
    """A steady logarithmic axis with a few round ticks, where Plotly would crowd in all digits."""
    numbers = np.ravel(values)
    low, high = steady(np.log10(numbers[numbers > 0]))
    decades = range(math.floor(low), math.ceil(high) + 1, math.ceil((high - low) / 7))
    for multiples in ([1], [1, 3], [1, 2, 5]):
        ticks = [
            m * 10.0**d for d in decades for m in multiples if low <= math.log10(m) + d <= high
        ]
        if len(ticks) >= 3:
            labels = [number(tick, 1, powers_below=-2) for tick in ticks]
            return axis(title, type="log", range=[low, high], tickvals=ticks, ticktext=labels)
    return axis(title, range=steady(numbers))


def figure(traces: Sequence[Trace], x: Axis, y: Axis, title: str = "", **more: Any) -> Figure:
    """`title` is for exports, where the heading above the figure will not do."""
    more |= {"meta": {"title": title}} if title else {}
    layout = {
        "xaxis": x,
        "yaxis": y,
        "margin": {"l": 56, "r": 12, "t": 28, "b": 42},
        "paper_bgcolor": CLEAR,
        "plot_bgcolor": CLEAR,
        "font": {"family": "Inter, system-ui, sans-serif", "size": 11, "color": GREY},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "tracegroupgap": 0},
        "modebar": {"orientation": "v", "bgcolor": CLEAR, "color": GREY, "activecolor": BLUE},
        "hovermode": "closest",
        "hoverlabel": {"namelength": -1},
    }
    return {"data": list(traces), "layout": layout | more}


def blank(sentence: str = "") -> Figure:
    """A panel with nothing to draw, which says why."""
    text = "<br>".join(plain(part) for part in textwrap.wrap(sentence, 48))
    note = {"text": text, "showarrow": False, "xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5}
    hidden = {"visible": False}
    notes = [note | {"font": {"size": 13}}] if sentence else []
    return figure([], hidden, hidden, annotations=notes, margin=dict.fromkeys("lrtb", 8))


def clickable(key: str, **also: str | None) -> dict[str, Any]:
    """Layout by which a click puts a point's customdata under the URL key, and sets `also`."""
    return {"meta": {"click": {"key": key, "also": also}}}


def with_subscripts(symbol: str) -> str:
    """A declared symbol such as σ_d, in Plotly's markup."""
    head, _, script = symbol.partition("_")
    return f"{head}<sub>{script}</sub>" if script else head

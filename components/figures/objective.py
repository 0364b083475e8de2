"""The fit's criterion: over β, along each parameter, and against the other criterion."""

import math

import numpy as np

from components.figures import style
from components.figures.style import Figure
from components.ui.formats import with_unit
from engine.arrays import Array
from engine.calibration.estimators.registry import METHODS
from engine.calibration.inference.profiles import Profile
from engine.calibration.inference.scan import Scan
from engine.models.parameters import Parameter
from engine.studies.frontier import Tradeoff

# A likelihood falls so steeply far from its top that the whole scan would hide the top.
LIKELIHOOD_DEPTH = 30.0


def scan_figure(scan: Scan, own: tuple[float, float], releases: list[str]) -> Figure:
    """`own` is the sliders' point. A click holds β there, and removes the keys in `releases`."""
    place = _Stretch(scan, own[0])
    is_error = scan.label == "F"
    score = f"{scan.label} %{{y:{'.4e' if is_error else '.2f'}}}"
    hover = f"{scan.symbol} = %{{customdata:.4~g}}<br>{score}"
    exact = [float(f"{value:.6g}") for value in scan.values]
    traces = [
        style.line(
            place(scan.values),
            scan.scores,
            f"Best at each {scan.symbol}",
            style.BLUE,
            f"{hover}<br>click to refit here",
            customdata=exact,
        )
    ]
    marks = (
        ("Optimum", scan.optimum, style.GREEN, "diamond", 10),
        ("Sliders", own, style.RED, "circle-open", 15),
    )
    for name, (value, height), colour, symbol, size in marks:
        text = f"{scan.symbol} = {value:.4g}<br>{score}"
        mark = style.points(place(np.array([value])), [height], name, colour, text, symbol, size)
        traces.append(mark | {"meta": {"x": [float(value)]}})  # for exports: the axis is stretched
    x = style.axis(f"{scan.symbol} = {scan.meaning} (1/y)", zeroline=False, **place.ticks())
    x["range"] = style.steady(place(place.values))
    if is_error:
        y = style.log_axis("F, the mean squared error", np.append(scan.scores, own[1]))
    else:
        y = style.axis("Log-likelihood", range=_near_top(scan, own[1]))
    click = style.clickable(f"hold.{scan.key}", **dict.fromkeys(releases))
    return style.figure(traces, x, y, hoverdistance=40, **click)


def _near_top(scan: Scan, own: float) -> list[float]:
    top = scan.optimum[1]
    finite = scan.scores[np.isfinite(scan.scores)]
    bottom = min(max(finite.min(initial=top - 1), top - LIKELIHOOD_DEPTH), top - 1)
    if math.isfinite(own):
        top, bottom = max(top, own), min(bottom, own)
    return style.steady([bottom, top])


class _Stretch:
    """An axis that is logarithmic on both sides of zero, since speeds span decades."""

    def __init__(self, scan: Scan, own: float) -> None:
        values, optimum = np.append(scan.values, own), scan.optimum[0]
        self.values = values[np.isfinite(values)]
        # By the scan alone, so that the scale stays as it is under a slider.
        one_sided = np.nanmin(scan.values) > 0 or np.nanmax(scan.values) < 0
        self.unit = 1e-3 if one_sided else 10.0 ** round(math.log10(max(abs(optimum), 0.01) / 2))

    def __call__(self, values: Array) -> Array:
        return np.arcsinh(2 * values / self.unit)

    def ticks(self) -> dict[str, object]:
        low, high = self.values.min(), self.values.max()
        for multiples in ([1], [1, 3], [1, 2, 5], list(range(1, 10))):
            sizes = np.outer(self.unit * 10.0 ** np.arange(9), multiples).ravel()
            ticks = np.concatenate([-sizes, [0], sizes])
            ticks = ticks[
                (ticks >= 1.001 * low if low < 0 else ticks >= 0.999 * low)
                & (ticks <= high + 1e-3 * abs(high))
            ]
            if len(ticks) >= 4:
                break
        labels = [f"{tick:g}".replace("-", "−") for tick in ticks]
        return {"tickvals": self(ticks).tolist(), "ticktext": labels}


def profile_figure(parameter: Parameter, estimate: float, profile: Profile) -> Figure:
    values, curve, label = profile.values, profile.curve, profile.label
    scale, symbol = parameter.unit.scale, style.with_subscripts(parameter.symbol)
    trace = style.line(scale * values, curve, "", style.BLUE, "%{x:.4~g}<br>%{y:.6~g}")
    mark = {"type": "line", "yref": "paper", "y0": 0, "y1": 1}
    mark |= {"x0": scale * estimate, "x1": scale * estimate}
    return style.figure(
        [trace | {"y": style.packed(curve, "f8")}],
        style.axis(with_unit(symbol, parameter.unit), zeroline=False),
        style.axis(label[0].upper() + label[1:]),
        shapes=[mark | {"line": {"color": style.GREEN, "width": 1.5, "dash": "dot"}}],
    )


def frontier_figure(frontier: Tradeoff, own: tuple[float, float] | None) -> Figure:
    hover = "F %{x:.4e}<br>log-likelihood %{y:.2f}"
    line = style.line(
        frontier.objectives,
        frontier.logliks,
        "Frontier",
        style.BLUE,
        f"{hover}<br>click to load",
        customdata=frontier.tradeoffs.tolist(),
        mode="lines+markers",
    )
    marks = zip(frontier.ends.items(), style.PALETTE[1:], ("diamond", "square"), strict=False)
    traces = [line] + [
        style.points([objective], [loglik], METHODS[method].title, colour, "", symbol, 11)
        for (method, (objective, loglik)), colour, symbol in marks
    ]
    if own:
        traces.append(style.points(own[:1], own[1:], "This fit", style.RED, "", "circle-open", 17))
    return style.figure(
        traces,
        style.axis("F, mean squared yield error (lower is better)"),
        style.axis("Log-likelihood (higher is better)"),
        **style.clickable("tradeoff", method="frontier"),
    )

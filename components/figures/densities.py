"""Densities of the short rate, and of two factors together."""

from collections.abc import Mapping, Sequence

import numpy as np

from components.figures import style
from components.figures.style import Figure, Trace
from components.ui.formats import with_unit
from engine.arrays import Array
from engine.models.laws.base import Law
from engine.models.parameters import Parameter
from engine.simulation.joint import JointDensity

CELLS = 120
BINS = 32
TAIL = 0.001
HOVER = "rate %{x:.3f}%<br>density %{y:.3f}"


def densities_figure(laws: Mapping[str, Law], samples: Mapping[str, Array]) -> Figure:
    """The laws as lines, over histograms of simulated rates. The last law is the main one."""
    colours = (style.BLUE, style.ORANGE, style.GREEN, style.PINK, style.SKY)[: len(laws)][::-1]
    curves = {name: density_line(law) for name, law in laws.items()}
    tallest = max((y.max() for _, y in curves.values() if y.size), default=1.0)
    traces: list[Trace] = []
    drawn = list(curves.values())
    for name, sample in samples.items():
        if outline := _histogram(100 * sample):
            drawn.append(outline)
            fill = {"fill": "tozeroy", "fillcolor": style.faded(style.BLUE, 0.14)}
            edge = style.faded(style.BLUE, 0.45)
            traces.append(style.line(*outline, name, edge, width=1, legendrank=2000) | fill)
    for (name, (x, y)), colour in zip(curves.items(), colours, strict=True):
        if y.size:
            traces.append(style.line(x, y, name, colour, HOVER))
        else:
            hover = "certain to be %{x:.3f}%"
            traces.append(style.line([x[0], x[0]], [0, tallest], name, colour, hover))
    xs, ys = zip(*drawn, strict=True)
    return style.figure(
        traces,
        style.axis("Short rate (%)", range=style.steady(*xs)),
        style.axis("Density (per %)", range=[0, style.steady(*ys, [0, tallest])[1]]),
    )


def density_line(law: Law) -> tuple[Array, Array]:
    """Cell averages, in percent, so that a spike at zero has its true mass and a finite height."""
    low, high = law.ppf([TAIL, 1 - TAIL])
    if not high - low > 1e-7 * max(abs(high), 1e-3):
        return np.array([100 * law.mean()]), np.array([])
    edges = np.linspace(low, high, CELLS + 1)
    return 50 * (edges[1:] + edges[:-1]), np.diff(law.cdf(edges)) / (100 * np.diff(edges))


def _histogram(sample: Array) -> tuple[Array, Array] | None:
    low, high = np.quantile(sample, [TAIL, 1 - TAIL])
    if not high - low > 1e-7 * max(abs(high), 0.1):
        return None
    counts, edges = np.histogram(sample, BINS, (low, high))
    heights = counts / (len(sample) * np.diff(edges))
    return np.repeat(edges, 2), np.pad(np.repeat(heights, 2), 1)


def joint_figure(joint: JointDensity, factors: Sequence[Parameter]) -> Figure:
    first, second = factors
    titles = [with_unit(p.meaning.removesuffix(" today").capitalize(), p.unit) for p in factors]
    surface = style.heatmap(
        style.packed(joint.first * first.unit.scale),
        style.packed(joint.second * second.unit.scale),
        joint.density / (first.unit.scale * second.unit.scale),
        "Density",
        f"{titles[0]} %{{x:.4g}}<br>{titles[1]} %{{y:.4g}}<br>density %{{z:.3g}}",
        zsmooth="best",
    )
    return style.figure([surface], style.axis(titles[0]), style.axis(titles[1]))

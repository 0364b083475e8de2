"""How much each principal component explains, and how it moves each tenor."""

import numpy as np

from components.figures import style
from components.figures.style import Figure
from engine.statistics.principal_components import PrincipalComponents

MOST_SHARES = 8
MOST_LOADINGS = 3


def shares_figure(found: PrincipalComponents) -> Figure:
    shares = 100 * found.shares[:MOST_SHARES]
    places, hover = np.arange(1, len(shares) + 1), "component %{x}<br>%{y:.2f}%"
    traces = [
        style.bars(places, shares, "Alone", style.BLUE, hover),
        style.line(places, shares.cumsum(), "With those before", style.ORANGE, hover)
        | {"mode": "lines+markers"},
    ]
    x, y = style.axis("Component", dtick=1), style.axis("Variance explained (%)", range=[0, 104])
    return style.figure(traces, x, y, "Variance explained by the principal components")


def loadings_figure(found: PrincipalComponents) -> Figure:
    tenors = {"x": style.categories(found.loadings.index), "mode": "lines+markers"}
    traces, hover = [], "%{x}<br>%{y:.3f}"
    for i, loadings in enumerate(found.loadings.to_numpy().T[:MOST_LOADINGS]):
        name, colour, dash = f"Component {i + 1}", style.PALETTE[i], style.DASHES[i]
        traces.append(style.line([], loadings, name, colour, hover, dash=dash) | tenors)
    x, y = style.axis("Tenor", type="category"), style.axis("Loading")
    return style.figure(traces, x, y, "Loadings of the principal components")

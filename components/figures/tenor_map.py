"""A value for each date and tenor, as colours."""

from typing import Any

import numpy as np
import pandas as pd

from components.figures import style
from components.figures.style import Figure

MOST_COLUMNS = 500


def tenor_map(values: pd.DataFrame, dt: float, title: str, hover: str, **look: Any) -> Figure:
    """On a long panel, neighbouring dates are averaged."""
    groups = np.arange(len(values)) // -(-len(values) // MOST_COLUMNS)
    times = pd.Series(style.time_values(values.index, dt)).groupby(groups).median()
    means = values.groupby(groups).mean().to_numpy().T
    x, y = style.packed(times, "f8"), style.categories(values.columns)
    place = "around %{x}, %{y}" if len(values) > MOST_COLUMNS else "%{x}, %{y}"
    return style.figure(
        [style.heatmap(x, y, means, title, f"{place}<br>{hover}", **look)],
        style.time_axis(values.index) | {"showgrid": False},
        style.axis("Tenor", type="category", showgrid=False),
    )


def residual_map(errors: pd.DataFrame, dt: float) -> Figure:
    """`errors` is model − market."""
    points = 10_000 * errors
    reach = max(float(np.nanquantile(np.abs(points), 0.99)), 1e-6)
    scale = {"colorscale": style.DIVERGING, "zmin": -reach, "zmax": reach}
    return tenor_map(points, dt, "Model − market (bp)", "%{z:.1f} bp", **scale)

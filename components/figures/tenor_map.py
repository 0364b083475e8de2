"""A value for each date and tenor, as colours."""

from typing import Any

import numpy as np
import pandas as pd

from components.figures import style
from components.figures.style import Figure

MOST_COLUMNS = 500


def tenor_map(values: pd.DataFrame, dt: float, title: str, hover: str, **look: Any) -> Figure:
    """On a long panel, neighbouring dates are averaged."""
    width = -(-len(values) // MOST_COLUMNS)
    groups = np.arange(len(values)) // width
    times = pd.Series(style.time_values(values.index, dt)).groupby(groups).median()
    means = values.groupby(groups).mean().to_numpy().T
    x, y = style.packed(times, "f8"), style.categories(values.columns)
    place = "around %{x}, %{y}" if width > 1 else "%{x}, %{y}"
    note = f"Each value is the mean of up to {width} neighbouring dates."
    return style.figure(
        [style.heatmap(x, y, means, title, f"{place}<br>{hover}", **look)],
        style.time_axis(values.index) | {"showgrid": False},
        style.axis("Tenor", type="category", showgrid=False),
        meta={"note": note} if width > 1 else {},
    )


def residual_map(errors: pd.DataFrame, dt: float) -> Figure:
    """`errors` is model − market."""
    points = 10_000 * errors
    reach = max(float(np.nanquantile(np.abs(points), 0.99)), 1e-6)
    scale = {"colorscale": style.DIVERGING, "zmin": -reach, "zmax": reach}
    return tenor_map(points, dt, "Model − market (bp)", "%{z:.1f} bp", **scale)

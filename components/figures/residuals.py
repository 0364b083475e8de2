"""The map of a fit's errors over dates and tenors."""

import numpy as np
import pandas as pd

from components.figures import style
from components.figures.style import Figure

MOST_COLUMNS = 600


def residual_map(errors: pd.DataFrame, dt: float) -> Figure:
    """`errors` is model − market. On a long panel, neighbouring dates are averaged."""
    groups = np.arange(len(errors)) // -(-len(errors) // MOST_COLUMNS)
    times = pd.Series(style.time_values(errors.index, dt)).groupby(groups).median()
    points = 10_000 * errors.groupby(groups).mean().to_numpy().T
    reach = max(float(np.nanquantile(np.abs(points), 0.99)), 1e-6)
    surface = style.heatmap(
        style.packed(times, "f8"),
        [style.plain(label) for label in errors.columns],
        points,
        "Model − market (bp)",
        "%{x}, %{y}<br>%{z:.1f} bp",
        colorscale=style.DIVERGING,
        zmin=-reach,
        zmax=reach,
    )
    tenor = style.axis("Tenor", type="category", showgrid=False)
    return style.figure([surface], style.time_axis(errors.index) | {"showgrid": False}, tenor)

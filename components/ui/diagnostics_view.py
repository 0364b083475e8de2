"""A series' tests with their verdicts and plots, as the Data page and the fit report show them."""

from dash import html
from dash.development.base_component import Component

from components.figures.diagnostics import correlogram_figure, qq_figure
from components.ui.formats import number
from components.ui.widgets import Content, caption, graph, notes, table
from engine.data.words import counted, listed
from engine.statistics.diagnostics import Diagnostics


def on_reversion(found: Diagnostics) -> str:
    """What the tests of a rate's levels come to."""
    test = f"Dickey–Fuller p-value {_p_value(found.adf.pvalue)}"
    if found.adf.rejected:
        return f"The rate seems to revert to a mean: a random walk is rejected ({test})."
    return f"These data do not show mean reversion: a random walk is not ruled out ({test})."


def on_residuals(found: Diagnostics) -> str:
    """What the tests of a model's one-step errors come to."""
    faults = {
        "may wander like a random walk": not found.adf.rejected,
        "are correlated": found.ljung_box.rejected or found.box_pierce.rejected,
        "are not normal": found.normality.rejected,
        "do not average 0": found.mean and found.mean.rejected,
        "have the wrong variance": found.variance and found.variance.rejected,
    }
    if shown := [fault for fault, present in faults.items() if present]:
        return f"The residuals are not the noise that the model assumes: they {listed(shown)}."
    return "The residuals pass every test: they look like independent, normal noise."


def diagnostics_view(found: Diagnostics) -> list[Component]:
    rows: list[tuple[Content, ...]] = [
        ([check.name, caption(check.verdict)], number(check.statistic), _p_value(check.pvalue))
        for check in found.checks
    ]
    critical = ", ".join(f"{number(v, 3)} at {k}" for k, v in found.adf.critical_values.items())
    method = (
        f"The Dickey–Fuller test on {found.observations:,} values has a constant and "
        f"{counted(found.adf.lags, 'lag')}, chosen by AIC. Its critical values are {critical}."
    )
    plots = [graph(correlogram_figure(found.correlogram)), graph(qq_figure(found.qq))]
    return [
        table("Tests", ["Test and verdict", "Statistic", "p-value"], rows),
        notes([method, *found.notes]),
        html.Div(plots, className="pair"),
        caption(
            "Independent noise keeps its ACF and PACF inside the band, and normal values lie along "
            "the line of the Q–Q plot."
        ),
    ]


def _p_value(value: float) -> str:
    return "< 0.001" if value < 0.001 else number(value, 2)

"""A series' tests with their verdicts and plots, as the Data page and the fit report show them."""

from dash import html
from dash.development.base_component import Component

from components.figures.diagnostics import correlogram_figure, qq_figure
from components.ui.formats import number
from components.ui.widgets import Content, caption, graph, notes, table
from engine.statistics.diagnostics import Diagnostics


def diagnostics_view(found: Diagnostics) -> list[Component]:
    rows: list[tuple[Content, ...]] = [
        ([check.name, caption(check.verdict)], number(check.statistic), _p_value(check.pvalue))
        for check in found.checks
    ]
    critical = ", ".join(f"{number(v, 3)} at {k}" for k, v in found.adf.critical_values.items())
    method = (
        f"The Dickey–Fuller test uses {found.adf.lags} lags on {found.observations:,} values. "
        f"Its critical values are {critical}."
    )
    plots = [graph(correlogram_figure(found.correlogram)), graph(qq_figure(found.qq))]
    return [
        table("Tests", ["Test and verdict", "Statistic", "p-value"], rows),
        notes([method, *found.notes]),
        html.Div(plots, className="pair"),
    ]


def _p_value(value: float) -> str:
    return "< 0.001" if value < 0.001 else number(value, 2)

"""What moves the price: the curve's quotes, and the option quotes behind the model."""

from dash import html
from dash.development.base_component import Component

from components.figures.pricing import bucket_figure
from components.figures.style import blank
from components.pages.price import runs
from components.pages.price.amounts import money
from components.pages.price.chosen import Implied, chosen
from components.pages.price.fields import CONTRACT_KEYS
from components.pages.price.refusal import quiet
from components.pages.price.requests import price_request
from components.server.channels import Channel, Request
from components.ui.formats import MISSING
from components.ui.widgets import caption, card, graph, statistic
from engine.options.risk import Risk
from engine.pricing.instruments.exercise import NO_EXERCISE

EDITED = "Vega comes from calibrating again, and the parameters have left the fit."


def view(request: Request) -> dict[str, object]:
    now, instrument = chosen(request.state), price_request(request.state).struck
    dv01 = runs.attempt(runs.dv01, request)
    figures = [_figure("DV01 (rates −1 bp)", dv01, instrument.size, "price-dv01")]
    panels = [_panel("Key-rate DV01s", "Tenor that moves", dv01, "price-key-rates")]
    if isinstance(now, Implied) and instrument.exercise != NO_EXERCISE:
        vega = EDITED if now.left_fit else runs.attempt(runs.vega, request)
        axis = f"{str(now.options.table.columns[0]).title()} of the quotes that move"
        figures.append(_figure("Vega (volatilities +1 bp)", vega, instrument.size, "price-vega"))
        panels.append(_panel("Vega", axis, vega, "price-vegas"))
    return {"price-risk": figures, "price-risk-panels": panels}


def _figure(label: str, risk: Risk | str, size: float, name: str) -> Component:
    if isinstance(risk, str):
        return html.Dl(statistic(label, MISSING, risk), id=name)
    margin = f" ± {money(risk.margin, size)}" if risk.margin else ""
    return html.Dl(statistic(label, money(risk.value, size, True) + margin, risk.method), id=name)


def _panel(title: str, axis: str, risk: Risk | str, name: str) -> Component:
    if isinstance(risk, str):
        return card(title, graph(blank(risk)), class_name="panel")
    plot = graph(bucket_figure(risk.buckets, axis), id=name)
    return card(
        title, plot, caption(f"{risk.method} Each bar moves its own alone."), class_name="panel"
    )


CHANNEL = Channel("price-risk", CONTRACT_KEYS, quiet(view), ("price-risk", "price-risk-panels"))

"""A two-factor Gaussian model in its other forms."""

import math

from dash import html
from dash.development.base_component import Component

from components.pages.workbench.fields import LONG_RATE
from components.pages.workbench.tables import quantities_table, values_of
from components.server.channels import Channel, Request
from components.state.fitting import current
from components.state.keys import MODEL_KEYS
from components.ui.controls import text_box
from components.ui.formats import number, percent
from components.ui.widgets import caption, card, fold, notice, table
from engine import InputError
from engine.models.cores.gaussian import GaussianModel
from engine.models.registry import MODELS
from engine.models.structure import canonical_of, short_long_form

REMOTE_YEARS = 100
TWO_FACTOR_GAUSSIAN = [
    key
    for key, model in MODELS.items()
    if issubclass(model, GaussianModel) and len(model.state_parameters()) == 2
]


def view(request: Request) -> dict[str, object]:
    model = current(request.state).model.base
    if model.key not in TWO_FACTOR_GAUSSIAN or not isinstance(model, GaussianModel):
        return {"structure": []}
    maturity = LONG_RATE.read(request.state)
    parts = html.Div([_canonical(model), _short_and_long(model, maturity)], className="pair")
    body = fold("The same model in two other forms", parts, text_box(LONG_RATE, request.state))
    return {"structure": card("Two-factor structure", body)}


def _canonical(model: GaussianModel) -> Component:
    try:
        canonical = canonical_of(model)
        body = quantities_table("Parameter", values_of(canonical))
        if (half_life := math.log(2) / canonical.lambda1) > REMOTE_YEARS:
            remark = (
                f"The slow factor's half-life is {half_life:,.0f} years. So δ₀, the level that it "
                "tends to, is far outside the data, and today's factors cancel it: read neither."
            )
            body = html.Div([notice(remark), body])
    except InputError as error:
        body = notice(str(error))
    text = caption(
        "The canonical model with the same bond prices. It is risk-neutral, and its λ are speeds."
    )
    return html.Div([html.H3("Canonical form"), body, text])


def _short_and_long(model: GaussianModel, maturity: float) -> Component:
    title = html.H3("Short rate and long rate as the factors")
    try:
        form = short_long_form(model, maturity)
    except InputError as error:
        return html.Div([title, notice(str(error))])
    columns = form.today, form.constant, form.reversion, form.volatilities
    rows = [
        (name, percent(today), percent(constant), *map(number, pulls), percent(sigma))
        for name, today, constant, pulls, sigma in zip(("Short r", "Long L"), *columns, strict=True)
    ]
    headers = ["Rate", "Today", "m (a year)", "p (1/y)", "q (1/y)", "Volatility"]
    text = (
        f"Each has the risk-neutral drift m − p r − q L, where L is the {maturity:g}-year yield. "
        f"Their shocks have correlation {number(form.correlation, 3)}."
    )
    return html.Div([title, table("Short and long rate", headers, rows), caption(text)])


CHANNEL = Channel(
    "structure", (*MODEL_KEYS, LONG_RATE.key), view, only_for=("model", TWO_FACTOR_GAUSSIAN)
)

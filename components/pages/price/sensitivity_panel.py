"""How the price moves with each parameter, for a move of a size that a reader can picture."""

import math

from components.pages.price import runs
from components.pages.price.amounts import money
from components.pages.price.chosen import chosen, is_coterminal, parameters
from components.pages.price.fields import CONTRACT_KEYS
from components.pages.price.refusal import quiet
from components.pages.price.requests import PriceRequest, price_request
from components.server.channels import Channel, Request
from components.ui.formats import MISSING, quantity
from components.ui.widgets import Content, caption, symbol_with, table
from engine import Shifted
from engine.models.parameters import Parameter, Role
from engine.pricing.profiles import BASIS_POINT
from engine.pricing.sensitivities import Sensitivity

LEAST_MOVE = 1e-4
ACT_BY_RATIO = (Role.SPEED, Role.GROWTH, Role.PULL, Role.PRICING_SPEED, Role.VOLATILITY)


def view(request: Request) -> dict[str, object]:
    wanted = price_request(request.state)
    found = runs.attempt(runs.parameter_sensitivities, request)
    if isinstance(found, str):
        return {"price-sensitivities": [caption(found)]}
    shown = parameters(chosen(request.state))
    found = [each for each in found if each.parameter in shown]
    sentences = ["The slope of the price times the move. All else is held, the strike too."]
    if isinstance(wanted.model, Shifted):
        sentences.append("So is the matched curve, which alone prices fixed payments.")
    if is_coterminal(request.state):
        sentences.append("To move κ and fit σ again, type another κ among the settings.")
    if not wanted.has_formula:
        sentences.append("Both sides of a move share their paths; ± is the 95% interval.")
    if any(each.one_sided for each in found):
        sentences.append("† The parameter is at an edge, and the slope is that just inside it.")
    rows = [_row(each, wanted) for each in found]
    headers = ["Parameter", "Value", "Move", "Price change"]
    return {
        "price-sensitivities": [table("Sensitivities", headers, rows), caption(" ".join(sentences))]
    }


def _row(found: Sensitivity, wanted: PriceRequest) -> list[Content]:
    parameter, size = found.parameter, wanted.struck.size
    value = wanted.model.base.values()[parameter.name]
    move, label = _move(parameter, value)
    change = MISSING if found.derivative is None else money(found.derivative * move, size, True)
    if found.margin:
        change += f" ± {money(found.margin * move, size)}"
    name = symbol_with(parameter.symbol, parameter.meaning)
    return [name, quantity(value, parameter.unit), label, change + " †" * found.one_sided]


def _move(parameter: Parameter, value: float) -> tuple[float, str]:
    """A basis point for what is shown in percent, and else a small power of ten."""
    if parameter.unit.scale != 1:
        return BASIS_POINT, f"+1 {parameter.unit.label.replace('%', 'bp')}"
    small = parameter.scale / 100
    if value and parameter.role in ACT_BY_RATIO:
        small = min(small, abs(value) / 10)
    move = 10.0 ** math.floor(math.log10(max(small, abs(value) / 100, LEAST_MOVE)))
    return move, f"+{quantity(move, parameter.unit, 1)}"


CHANNEL = Channel("price-sensitivities", CONTRACT_KEYS, quiet(view))

"""Explosive dynamics: models whose bond prices run out of all reason, and why they do."""

import math

from engine.errors import InputError
from engine.models.base import Model, require_model
from engine.models.dynamics import RISK_NEUTRAL

USABLE_PRICES = 1e-100, 1e100


def explosive_note(model: Model) -> str:
    """Empty, unless a Gaussian factor is driven away from its level.

    A rate with a floor may run away upwards too, but that keeps bond prices between 0 and 1.
    """
    dynamics = model.base.seen_from(math.inf).dynamics
    speed = float(dynamics.speeds(RISK_NEUTRAL).min())
    if speed >= 0 or not dynamics.is_gaussian:
        return ""
    shown = f"{speed:.3g}".replace("-", "−")
    return (
        f"The risk-neutral speed of mean reversion is {shown}, below zero, so rates run away and "
        "long-dated prices can be absurd."
    )


def refusal(model: Model, fault: str, argument: str) -> InputError:
    """`fault`, with its cause and a remedy. `argument` names the time that is too long."""
    if cause := explosive_note(model):
        remedy = "or a model that reverts: set its speed above zero, or fit a longer window"
    else:
        cause = "Its rates, volatility or price of risk are too large for so long a time."
        remedy = "smaller values, or more mean reversion"
    return InputError(f"{fault} {cause} Use a shorter {argument}, {remedy}.", argument)


def require_prices(model: Model, years: float, argument: str) -> None:
    """Refuses, by the field at fault, a date at which the model has no usable bond price."""
    require_model(model)
    least, most = USABLE_PRICES
    try:
        if least < model.discount(years) < most:
            return
    except InputError as error:
        if error.argument != "tau":
            raise
    raise refusal(model, f"{model.name} has no usable bond price at {years:g} years.", argument)

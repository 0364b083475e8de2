"""The price of an instrument: by formula where there is one, and by Monte Carlo."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from engine.errors import InputError
from engine.models.base import Model, require_model
from engine.models.cores.gaussian import GaussianModel
from engine.models.parameters import Quantity
from engine.pricing.bonds import BondOption
from engine.pricing.claims import normal_volatility
from engine.pricing.closed_form import OptionFormulas, has_option_formula
from engine.pricing.instrument import Instrument, Option
from engine.pricing.monte_carlo import MonteCarlo, Sampling, monte_carlo
from engine.pricing.runaway import refusal, require_prices, runaway_note
from engine.progress import FractionDone
from engine.simulation.estimates import NEGLIGIBLE

# A bare number cannot show its error, so it takes more paths, and warns past this relative margin.
BOND_OPTION_PATHS, BOND_OPTION_ERROR = 100_000, 0.005

Kind = TypeVar("Kind", bound=Instrument)


@dataclass(frozen=True)
class Valuation:
    """`value` is the closed form where there is one, and else the Monte Carlo estimate.

    `instrument` has its strike filled in. `method` says which formula was used, or why none was.
    """

    instrument: Instrument
    value: float
    closed_form: float | None
    method: str
    monte_carlo: MonteCarlo | None
    normal_volatility: float | None
    figures: tuple[Quantity, ...]
    notes: tuple[str, ...]


def settle(model: Model, instrument: Kind) -> Kind:
    """The instrument with its strike filled in, once it is known that the model can price it."""
    if not isinstance(instrument, Instrument):
        raise InputError("instrument must be an instrument, such as engine.Cap().", "instrument")
    require_prices(model, instrument.end, "maturity")
    try:
        return instrument.settled(model)
    except InputError:
        fault = f"{model.name} puts the at-the-money level out of all range."
        raise refusal(model, fault, "maturity") from None


def has_closed_form(model: Model, instrument: Instrument) -> bool:
    return not isinstance(instrument, Option) or has_option_formula(model)


def closed_forms(model: Model, instruments: Sequence[Instrument]) -> list[float]:
    """The values of settled instruments that have closed forms."""
    formulas = OptionFormulas(model)
    return [
        each.size * (each.payments().value(model) + sum(map(formulas.value, each.rights())))
        for each in instruments
    ]


def caveats(model: Model) -> tuple[str, ...]:
    """What any price under this model must be read with."""
    approximate = model.base.price_caveat and (
        f"{model.base.price_caveat} Monte Carlo discounts along the true paths, but forward "
        "rates, implied volatilities and an option's payoff use the approximate yields."
    )
    return tuple(filter(None, (approximate, runaway_note(model))))


def price(
    model: Model,
    instrument: Instrument,
    *,
    paths: int | None = None,
    seed: int = Sampling.seed,
    steps_per_year: int | None = None,
    progress: FractionDone | None = None,
) -> Valuation:
    """Today's value of an instrument.

    Monte Carlo runs if `paths` is given or there is no closed form. It calls `progress` with the
    fraction done. `steps_per_year` follows the model's speed unless given.
    """
    instrument = settle(model, instrument)
    sampling = Sampling(Sampling.paths if paths is None else paths, seed)
    exact = closed_forms(model, [instrument])[0] if has_closed_form(model, instrument) else None
    simulated, value, margin, notes = None, exact or 0.0, 0.0, caveats(model)
    if exact is None or paths is not None:
        simulated = monte_carlo(model, instrument, sampling, steps_per_year, progress)
        notes += simulated.notes + _disagreement(exact, simulated, instrument.size)
        if exact is None:
            value, margin = simulated.value, simulated.margin
    size = instrument.size
    volatility = normal_volatility(model, instrument.rights(), value / size, margin / size)
    if volatility is None and isinstance(instrument, Option):
        notes += ("The option has no measurable time value, so no volatility is implied.",)
    how = method(model, instrument)
    figures = tuple(instrument.figures(model))
    return Valuation(instrument, value, exact, how, simulated, volatility, figures, notes)


def _disagreement(exact: float | None, simulated: MonteCarlo, size: float) -> tuple[str, ...]:
    if exact is None or not simulated.contradicts(exact, NEGLIGIBLE * size):
        return ()
    return (
        "Monte Carlo and the formula differ by more than four standard errors, which is more "
        "than chance explains.",
    )


def method(model: Model, instrument: Instrument) -> str:
    if not isinstance(instrument, Option):
        quality = "approximate " if model.base.price_caveat else ""
        return f"Each payment at the model's {quality}bond price."
    if not has_option_formula(model):
        return f"{model.name} has no closed form for options here, so Monte Carlo prices them."
    law = "normal" if isinstance(model.base, GaussianModel) else "non-central χ²"
    if all(len(right.payments.times) == 2 for right in instrument.rights()):
        return f"The formula for an option on a zero-coupon bond, from the {law} law."
    if len(model.base.state) == 1:
        return f"Jamshidian's decomposition, with the {law} law."
    return "A one-dimensional integral over the two Gaussian factors."


def bond_option(model: Model, kind: str, strike: float, expiry: float, maturity: float) -> float:
    """A European "call" or "put" on the zero-coupon bond that pays 1 at `maturity`.

    Without a closed form it is a Monte Carlo estimate from a fixed seed. It then warns, with its
    interval, unless that is within 0.5% and there is no reason to doubt it.
    """
    option = BondOption(kind=kind, strike=strike, expiry=expiry, maturity=maturity)
    require_model(model)
    result = price(model, option, paths=None if has_option_formula(model) else BOND_OPTION_PATHS)
    if estimate := result.monte_carlo:
        doubts = (*filter(None, [model.base.price_caveat]), *estimate.notes[1:])
        if doubts or estimate.margin > BOND_OPTION_ERROR * estimate.value + NEGLIGIBLE:
            warnings.warn(
                f"{model.name} has no closed form for this option, and Monte Carlo gives "
                f"{estimate.value:.6g} ± {estimate.margin:.2g} (95%). "
                + " ".join([*doubts, "engine.price takes more paths and finer steps."]),
                stacklevel=2,
            )
    return result.value

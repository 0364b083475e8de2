"""The price of an instrument by its best engine, and by Monte Carlo as a check."""

import warnings
from dataclasses import dataclass
from typing import TypeVar

from engine.errors import InputError
from engine.models.base import Model
from engine.models.parameters import Quantity
from engine.pricing.bachelier import normal_volatility
from engine.pricing.black import black_volatility
from engine.pricing.engines.base import (
    Appraisal,
    EarlyExercise,
    MonteCarlo,
    Sampling,
    SimulationEngine,
)
from engine.pricing.engines.registry import supporting
from engine.pricing.explosive import explosive_note, refusal, require_prices
from engine.pricing.instruments.base import Instrument, Option
from engine.pricing.instruments.bonds import BondOption
from engine.pricing.instruments.exercise import EuropeanOption
from engine.pricing.parallel import effective_figures
from engine.progress import FractionDone
from engine.simulation.estimates import NEGLIGIBLE, SampleMean

# A bare number cannot show its error, so it takes more paths, and warns past this relative margin.
BOND_OPTION_PATHS, BOND_OPTION_ERROR = 100_000, 0.005
DISAGREEMENT = (
    "Monte Carlo and the formula differ by more than four standard errors, which is more than "
    "chance explains."
)
# The share of the rights' value that a fitted rule of exercise may lose, without it being a fault.
RULE_BIAS = 0.005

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
    black_volatility: float | None = None
    early_exercise: EarlyExercise | None = None


def set_at_the_money(model: Model, instrument: Kind) -> Kind:
    """The instrument with its strike filled in, once it is known that the model can price it."""
    if not isinstance(instrument, Instrument):
        raise InputError("instrument must be an instrument, such as engine.Cap().", "instrument")
    require_prices(model, instrument.end, "maturity")
    try:
        return instrument.struck(model)
    except InputError:
        fault = f"{model.name} puts the at-the-money level out of all range."
        raise refusal(model, fault, "maturity") from None


def has_closed_form(model: Model, instrument: Instrument) -> bool:
    """Whether its best engine needs no paths."""
    return not isinstance(supporting(model, [instrument], Sampling())[0], SimulationEngine)


def caveats(model: Model) -> tuple[str, ...]:
    """What any price under this model must be read with."""
    approximate = model.base.price_caveat and (
        f"{model.base.price_caveat} Monte Carlo discounts along the true paths, but forward "
        "rates, implied volatilities and an option's payoff use the approximate yields."
    )
    return tuple(filter(None, (approximate, explosive_note(model))))


def quoted_as(option: Option, found: SampleMean) -> tuple[list[EuropeanOption], float, float]:
    """The options that a volatility is implied from, with their unit value and its margin.

    No formula turns a volatility into a Bermudan's price, so its best European stands in.
    """
    if isinstance(found, Appraisal) and (early := found.early_exercise) and early.best:
        return [early.best], early.european / option.size, early.european_margin / option.size
    return option.options(), found.value / option.size, found.margin / option.size


def price(
    model: Model,
    instrument: Instrument,
    *,
    paths: int | None = None,
    seed: int = Sampling.seed,
    steps_per_year: int | None = None,
    progress: FractionDone | None = None,
) -> Valuation:
    """Today's value of an instrument, by formula or grid where there is one, else by Monte Carlo.

    Parameters
    ----------
    model : model
        Such as ``engine.Vasicek()``, a fit's `model`, or a `Shifted` model.
    instrument : Bond, BondOption, Cap, Swap or Swaption
        A strike or fixed rate that it leaves out is set at the money.
    paths : int, optional
        From 100 to 10 million. If given, Monte Carlo runs beside the formula, as a check. Without
        a formula the default is 20,000.
    seed : int, default 1
        The same seed gives the same paths, on any number of cores.
    steps_per_year : int, optional
        For a model whose paths cannot be drawn exactly; at most 2,000. By default 24, or 16 times
        the model's fastest speed if that is more.
    progress : callable, optional
        Called with the fraction of the paths done, from 0 to 1.

    Returns
    -------
    Valuation
        value : float
            In the notional's money: the closed form if there is one, else the Monte Carlo price.
        closed_form : float or None
            None without a formula. For early exercise it is the grid's value, if there is a grid.
        method : str
            Which formula was used, or why none was.
        monte_carlo : object or None
            Its `value`, `stderr`, 95% `interval`, `paths`, and the `trace` of its convergence.
        normal_volatility : float or None
            The implied Bachelier volatility, as a decimal per √year. None without time value.
            For a Bermudan it is that of the best European swaption, and so is the next.
        black_volatility : float or None
            The implied lognormal volatility. None also unless forward and strike are above zero.
        early_exercise : object or None
            For a Bermudan, a callable or a puttable. `rights` is what they add to the price, so an
            issuer's call is negative. `european` is the same for the best single date, which is
            `european_expiry`, and `extra` is the rest. With a call and a put, `european` nets each
            side's best, and has no expiry. By `times` there are the risk-neutral `probabilities`
            that exercise comes then, which are the sum of `by_holder` and `by_issuer`.
        instrument : instrument
            With its strike filled in.
        figures : tuple
            What is quoted beside the price, each with a `symbol`, a `meaning` and a `value`.
        notes : tuple of str
            Biases, approximations and doubts.

    Raises
    ------
    InputError
        If no method prices this instrument under this model, or the model's bond prices run out
        of all reason before its maturity.

    Examples
    --------
    >>> import engine
    >>> result = engine.price(engine.Vasicek(), engine.Cap(strike=0.035), paths=2000)
    >>> round(result.value, 5)
    0.01869
    >>> abs(result.monte_carlo.value - result.value) < 4 * result.monte_carlo.stderr
    True
    """
    instrument = set_at_the_money(model, instrument)
    sampling = Sampling(Sampling.paths if paths is None else paths, seed)
    engines, size = supporting(model, [instrument], sampling, progress), instrument.size
    best, notes = engines[0], caveats(model)
    exact = None if isinstance(best, SimulationEngine) else best.values([instrument])[0]
    found, simulated = exact or SampleMean(0.0), None
    if exact is None or paths is not None:
        simulator = next((each for each in engines if isinstance(each, SimulationEngine)), None)
        if simulator is None:
            raise InputError("No engine simulates this instrument. Give no paths.", "paths")
        simulated = simulator.simulate(instrument, steps_per_year)
        found, notes = exact or simulated, notes + simulated.notes
    early = found.early_exercise if isinstance(found, Appraisal) else None
    slack = NEGLIGIBLE * size + (RULE_BIAS * abs(early.rights) if early else 0)
    if exact and simulated and simulated.contradicts(exact.value, slack):
        notes += (DISAGREEMENT,)
    figures, normal, black = instrument.figures_at(model, found.value), None, None
    if isinstance(instrument, Option):
        options, unit, margin = quoted_as(instrument, found)
        if (normal := normal_volatility(model, options, unit, margin)) is None:
            which = "Its best European swaption" if early else "The option"
            notes += (f"{which} has no measurable time value, so no volatility is implied.",)
        else:
            black = black_volatility(model, options, unit, instrument.level, instrument.direction)
        if early and normal:
            expiry = options[0].expiry
            notes += (
                "A Bermudan has no implied volatility of its own. That given is of its best "
                f"European swaption, {expiry:.4g}y into {instrument.end - expiry:.4g}y.",
            )
    elif early and exact and exact.value > 0:
        figures += effective_figures(best, instrument, exact.value)
    how, formula = best.method(instrument), exact.value if exact else None
    return Valuation(
        instrument,
        found.value,
        formula,
        how,
        simulated,
        normal,
        tuple(figures),
        notes,
        black,
        early,
    )


def bond_option(model: Model, kind: str, strike: float, expiry: float, maturity: float) -> float:
    """Today's value of a European option on the zero-coupon bond that pays 1 at `maturity`.

    Parameters
    ----------
    model : model
        Such as ``engine.Vasicek()``, a fit's `model`, or a `Shifted` model.
    kind : {"call", "put"}
        The right to buy the bond, or to sell it.
    strike : float
        The bond's price at exercise, such as 0.85.
    expiry : float
        In years from today.
    maturity : float
        The bond's, in years from today; at most 100.

    Returns
    -------
    float
        The closed form. Without one, a Monte Carlo estimate from 100,000 paths and seed 1.

    Warns
    -----
    UserWarning
        With the estimate's 95% interval, unless that is within 0.5% and there is no reason to
        doubt it. `price` with a `BondOption` always gives the interval.

    Examples
    --------
    >>> import engine
    >>> round(engine.bond_option(engine.Vasicek(), "call", strike=0.85, expiry=1, maturity=5), 5)
    0.01214
    """
    option = BondOption(kind=kind, strike=strike, expiry=expiry, maturity=maturity)
    option = set_at_the_money(model, option)
    paths = None if has_closed_form(model, option) else BOND_OPTION_PATHS
    result = price(model, option, paths=paths)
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

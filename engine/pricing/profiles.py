"""An option's price and implied normal volatility against its strike and its expiry."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.errors import InputError
from engine.models.base import Model
from engine.pricing.claims import normal_volatility
from engine.pricing.instrument import Instrument, Option
from engine.pricing.monte_carlo import Payoffs, Sampling, finite_estimates
from engine.pricing.valuation import caveats, closed_forms, has_closed_form, settle
from engine.progress import FractionDone
from engine.simulation.blocks import run_blocks
from engine.simulation.estimates import Tally

PATHS = 10_000
STRIKES = np.linspace(-2.5, 2.5, 21)  # standard deviations from the money
LEAST_SPREAD = 1e-4
HORIZONS = (1 / 12, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50)


@dataclass(frozen=True, eq=False)
class Profile:
    """`margins` are half the 95% intervals, 0 by formula. A volatility may be NaN: none fits."""

    points: Array
    values: Array
    margins: Array
    volatilities: Array
    simulated: bool
    notes: tuple[str, ...]


def by_strike(
    model: Model,
    instrument: Instrument,
    paths: int = PATHS,
    seed: int = Sampling.seed,
    progress: FractionDone | None = None,
) -> Profile:
    """Strikes around the money, as far as the option has time value, and the option's own."""
    option, sampling = settle(model, _as_option(instrument)), Sampling(paths, seed)
    centre = option.at_the_money(model)
    pilot = _profile(model, [centre], [option.with_strike(centre)], Sampling(1000, seed), None)
    typical_expiry = float(np.mean([right.expiry for right in option.rights()]))
    spread = max(np.nan_to_num(pilot.volatilities[0]) * math.sqrt(typical_expiry), LEAST_SPREAD)
    domain = next(term.domain for term in option.terms() if term.name == "strike")
    around = np.clip(centre + spread * STRIKES, domain.low, domain.high)
    strikes = np.union1d(around, [option.level]).tolist()
    return _profile(model, strikes, [option.with_strike(k) for k in strikes], sampling, progress)


def by_expiry(
    model: Model,
    instrument: Instrument,
    paths: int = PATHS,
    seed: int = Sampling.seed,
    progress: FractionDone | None = None,
) -> Profile:
    """Along the option's `expiry_label`. A blank strike is at the money at every point."""
    option = _as_option(instrument)
    options = {option.horizon: settle(model, option)}
    for years in horizons_around(option.horizon):
        if years not in options:
            try:
                options[years] = settle(model, option.with_horizon(years))
            except InputError:
                continue  # before a cap's start, or past the model's last bond price
    points, sampling = sorted(options), Sampling(paths, seed)
    while True:
        try:
            return _profile(model, points, [options[p] for p in points], sampling, progress)
        except InputError:
            # A formula gives out at the longest expiries first, and is quick to try again.
            if points.pop() == option.horizon or not has_closed_form(model, option):
                raise


def horizons_around(own: float) -> list[float]:
    return sorted({own, *(years for years in HORIZONS if years <= max(10, 1.5 * own))})


def _as_option(instrument: Instrument) -> Option:
    if not isinstance(instrument, Option):
        raise InputError("Only an option has a strike and an expiry. Choose one.", "instrument")
    return instrument


def _profile(
    model: Model,
    points: Sequence[float],
    options: Sequence[Option],
    sampling: Sampling,
    progress: FractionDone | None,
) -> Profile:
    size, notes = options[0].size, caveats(model)
    simulated = not has_closed_form(model, options[0])
    if simulated:
        payoffs, tally = Payoffs(model, options), Tally(len(options), paths_per_draw=2)
        payoffs.paths.require_affordable(sampling.paths, payoffs.bonds_valued)
        for drawn in run_blocks(payoffs.draw, sampling.blocks(), progress):
            tally.add(drawn[0], drawn[1])
        values, margins = np.array([(e.value, e.margin) for e in finite_estimates(tally, size)]).T
        notes += (f"Every point is simulated on the same {2 * sampling.pairs:,} paths.",)
    else:
        values, margins = np.array(closed_forms(model, options)), np.zeros(len(options))
    volatilities = [
        normal_volatility(model, option.rights(), value / size, margin / size)
        for option, value, margin in zip(options, values, margins, strict=True)
    ]
    return Profile(
        np.array(points, float), values, margins, np.array(volatilities, float), simulated, notes
    )

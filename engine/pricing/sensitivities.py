"""How a price moves with each of the model's parameters, by bumping and repricing."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Array
from engine.errors import InputError
from engine.models.base import Model
from engine.models.parameters import Parameter
from engine.models.shifted import Shifted
from engine.pricing.instrument import Instrument
from engine.pricing.monte_carlo import Payoffs, Sampling, finite_estimates
from engine.pricing.runaway import require_prices
from engine.pricing.valuation import closed_forms, has_closed_form, settle
from engine.progress import FractionDone
from engine.simulation.blocks import Block, run_blocks
from engine.simulation.estimates import Tally

PATHS = 4000
BUMP = 1e-3
ROUNDING = 1e-14  # of the notional


@dataclass(frozen=True)
class Sensitivity:
    """∂price/∂parameter in the engine's decimals; None if it can move neither way.

    `margin` is half the 95% interval, and 0 by formula.
    """

    parameter: Parameter
    derivative: float | None
    margin: float
    one_sided: bool


def sensitivities(
    model: Model,
    instrument: Instrument,
    paths: int = PATHS,
    seed: int = Sampling.seed,
    progress: FractionDone | None = None,
) -> list[Sensitivity]:
    """One for each parameter and state. The strike is held, and so is a shifted model's curve."""
    instrument, sampling = settle(model, instrument), Sampling(paths, seed)
    parameters, found = model.base.parameters(), []
    steps_per_year = None
    if not has_closed_form(model, instrument):
        payoffs = Payoffs(model, [instrument], smooth=True)
        payoffs.paths.require_affordable(sampling.paths, payoffs.bonds_valued)
        steps_per_year = payoffs.paths.steps_per_year
    for parameter in parameters:
        value, (low, high) = getattr(model.base, parameter.name), parameter.slider
        bump = BUMP * max(abs(value), (high - low) / 50)
        if not (moved := _neighbours(model, parameter.name, value, bump, instrument.end)):
            found.append(Sensitivity(parameter, None, 0.0, True))
        else:
            (first, before), (last, after) = moved
            change, margin = _change(before, after, instrument, sampling, steps_per_year)
            if abs(change) < ROUNDING * instrument.size:
                change = 0.0
            width, one_sided = last - first, not first < value < last
            found.append(Sensitivity(parameter, change / width, margin / width, one_sided))
        if progress:
            progress(len(found) / len(parameters))
    return found


def _neighbours(
    model: Model, name: str, value: float, bump: float, maturity: float
) -> list[tuple[float, Model]]:
    """Two nearby values with their models, or none.

    At an edge both lie inside it, as a price can jump there: a power of 0 lets a rate go negative.
    """
    for bumps in (-1, 1), (1, 2), (-2, -1):
        with suppress(InputError):
            points = [value + count * bump for count in bumps]
            return [(point, _moved(model, name, point, maturity)) for point in points]
    return []


def _moved(model: Model, name: str, value: float, maturity: float) -> Model:
    base = model.base.with_values(**{name: value})
    moved = replace(model, model=base) if isinstance(model, Shifted) else base
    require_prices(moved, maturity, "maturity")
    return moved


def _change(
    low: Model, high: Model, instrument: Instrument, sampling: Sampling, steps_per_year: int | None
) -> tuple[float, float]:
    """The difference in price and its margin; on the same normals, if there are steps to take."""
    if steps_per_year is None:
        return closed_forms(high, [instrument])[0] - closed_forms(low, [instrument])[0], 0.0
    before, after = (Payoffs(m, [instrument], steps_per_year, smooth=True) for m in (low, high))

    def difference(block: Block) -> Array:
        return np.subtract(after.draw(block), before.draw(block))

    tally = Tally(1, paths_per_draw=2)
    for drawn in run_blocks(difference, sampling.blocks()):
        tally.add(drawn[0], drawn[1])
    estimate = finite_estimates(tally, instrument.size)[0]
    return estimate.value, estimate.margin

"""How a price moves with each of the model's parameters, by bumping and repricing."""

from contextlib import suppress
from dataclasses import dataclass, replace

from engine.errors import InputError
from engine.models.base import Model
from engine.models.parameters import Parameter
from engine.models.shifted import Shifted
from engine.pricing.engines.base import Sampling
from engine.pricing.engines.registry import supporting
from engine.pricing.explosive import require_prices
from engine.pricing.instruments.base import Instrument
from engine.pricing.valuation import set_at_the_money
from engine.progress import FractionDone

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
    instrument, sampling = set_at_the_money(model, instrument), Sampling(paths, seed)
    engine = supporting(model, [instrument], sampling)[0]
    parameters, found = model.base.parameters(), []
    for parameter in parameters:
        value = model.base.values()[parameter.name]
        bump = BUMP * max(abs(value), parameter.scale / 50)
        if not (moved := _neighbours(model, parameter.name, value, bump, instrument.end)):
            found.append(Sensitivity(parameter, None, 0.0, True))
        else:
            (first, before), (last, after) = moved
            change = replace(engine, model=before).change(after, instrument)
            rise = change.value if abs(change.value) >= ROUNDING * instrument.size else 0.0
            width, one_sided = last - first, not first < value < last
            found.append(Sensitivity(parameter, rise / width, change.margin / width, one_sided))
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
    moved = model.with_base(base) if isinstance(model, Shifted) else base
    require_prices(moved, maturity, "maturity")
    return moved

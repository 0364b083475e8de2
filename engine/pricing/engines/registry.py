"""Every pricing engine, best first, and the choice among them."""

from collections.abc import Sequence

from engine.errors import InputError
from engine.models.base import Model
from engine.pricing.engines.base import PricingEngine, Sampling
from engine.pricing.engines.chi_square import ChiSquareEngine
from engine.pricing.engines.discounting import DiscountingEngine
from engine.pricing.engines.gaussian import GaussianEngine
from engine.pricing.engines.grid import GridEngine
from engine.pricing.engines.longstaff_schwartz import LongstaffSchwartzEngine
from engine.pricing.engines.monte_carlo import MonteCarloEngine
from engine.pricing.instruments.base import Instrument
from engine.progress import FractionDone

ENGINES: list[type[PricingEngine]] = [
    DiscountingEngine,
    GaussianEngine,
    ChiSquareEngine,
    GridEngine,
    MonteCarloEngine,
    LongstaffSchwartzEngine,
]


def supporting(
    model: Model,
    instruments: Sequence[Instrument],
    sampling: Sampling,
    progress: FractionDone | None = None,
) -> list[PricingEngine]:
    """The engines that can price all the instruments under the model, best first; never none."""
    engines = (declared(model, sampling, progress) for declared in ENGINES)
    if found := [engine for engine in engines if all(map(engine.supports, instruments))]:
        return found
    raise InputError(
        f"No pricing engine supports this {instruments[0].title.lower()} (exercise: "
        f"{instruments[0].exercise}) under {model.name}. Choose another model or instrument.",
        "instrument",
    )

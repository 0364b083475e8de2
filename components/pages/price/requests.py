"""What the state asks to have priced, held to this server's limits."""

from dataclasses import dataclass
from functools import cached_property

from components.pages.price.chosen import chosen
from components.pages.price.fields import SAMPLING, STEPS_PER_YEAR, terms, typed_instrument
from components.server.capacity import past_limit
from components.server.settings import settings
from components.state.fields import State
from engine.models.base import Model
from engine.pricing.engines.base import LEAST_PATHS, Sampling
from engine.pricing.engines.monte_carlo import work_per_path
from engine.pricing.instruments.base import Instrument
from engine.pricing.valuation import has_closed_form, set_at_the_money

# A step that is neither kept nor written out costs a server far less than one that is.
UNKEPT_STEPS_FOR_ONE_KEPT = 100
# Paths × steps that are done before a background job would have started.
QUICK_WORK = 1_500_000
# With fewer paths than this a step takes no less time.
LEAST_BATCH = 2000


def most_work() -> int:
    return UNKEPT_STEPS_FOR_ONE_KEPT * settings().max_path_steps


def affordable(paths: int, work_per_path: int) -> int:
    """`paths`, or as many as the limit allows."""
    return max(min(paths, most_work() // max(work_per_path, 1)), LEAST_PATHS)


def is_long(paths: int, work_per_path: int) -> bool:
    return max(paths, LEAST_BATCH) * work_per_path > QUICK_WORK


@dataclass(frozen=True)
class PriceRequest:
    """`instrument` is as it was typed, and `struck` has its blanks filled in."""

    model: Model
    instrument: Instrument
    struck: Instrument
    seed: int
    asked_paths: int | None
    steps_per_year: int | None

    @property
    def has_formula(self) -> bool:
        return has_closed_form(self.model, self.struck)

    @cached_property
    def option_count(self) -> int:
        return len(self.struck.options())

    @cached_property
    def work_per_path(self) -> int:
        return work_per_path(self.model, self.struck, self.steps_per_year)

    @property
    def paths(self) -> int:
        allowed = affordable(self.asked_paths or Sampling.paths, self.work_per_path)
        if self.asked_paths and allowed < self.asked_paths:
            raise past_limit(
                self.asked_paths, self.work_per_path, most_work(), SAMPLING.key("paths")
            )
        return allowed


def price_request(state: State) -> PriceRequest:
    model, instrument = chosen(state).model, typed_instrument(state)
    with terms(state).blaming(state, otherwise=("tenor", "maturity")):
        struck = set_at_the_money(model, instrument)
    sampling, steps = SAMPLING.read(state), STEPS_PER_YEAR.count(state)
    paths = round(sampling["paths"]) if "paths" in sampling else None
    return PriceRequest(model, instrument, struck, Sampling(**sampling).seed, paths, steps or None)

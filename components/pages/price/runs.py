"""The page's computations. Each runs in the background only when it is large."""

from collections.abc import Callable
from typing import TypeVar, cast

import numpy as np

from components.background.jobs import Job, Pending, job
from components.pages.price.chosen import Implied, chosen
from components.pages.price.fields import CONTRACT_KEYS, PRICE_KEYS
from components.pages.price.requests import affordable, is_long, price_request
from components.server.channels import Request
from components.state.fields import State
from engine import InputError, price
from engine.options import risk
from engine.pricing import profiles, sensitivities
from engine.pricing.engines.base import Sampling
from engine.pricing.engines.monte_carlo import work_per_path
from engine.pricing.instruments.exercise import BERMUDAN
from engine.pricing.martingale import MartingaleTest, bond_price_error
from engine.pricing.valuation import Valuation
from engine.progress import FractionDone, Progress
from engine.simulation.discounted import DiscountedPaths

Result = TypeVar("Result")

# Options valued by formula in about the time that a background job takes to start.
QUICK_OPTIONS = 500
# Both profiles cost about this many prices, as their points share most of the work.
PROFILE_COST = 10
# A risk and its buckets take about this many prices.
RISK_COST = 24
# An exercise date on a grid of one factor, and of two, costs about this many options.
GRID_COST = 4, 100
ERROR_MATURITIES = 10
WAITING = "Not computed yet."


def attempt(job: Job[Result], request: Request) -> Result | str:
    """The result, or the sentence to show in its place: an earlier one would mislead."""
    try:
        return job(request.state)
    except Pending as pending:
        request.pending = request.pending or pending
        return WAITING
    except InputError as error:
        return str(error)


def _reporting(progress: Progress, start: float = 0, share: float = 1) -> FractionDone:
    return lambda done: progress(start + share * done, "")


def _costing(prices: int) -> Callable[[State], bool]:
    return lambda state: _valuations_are_slow(state, prices)


def _valuations_are_slow(state: State, count: int) -> bool:
    wanted = price_request(state)
    if wanted.struck.exercise == BERMUDAN:
        count *= GRID_COST[len(wanted.model.base.state_parameters()) > 1]
    return not wanted.has_formula or count * wanted.option_count > QUICK_OPTIONS


def _simulation_is_slow(state: State) -> bool:
    wanted = price_request(state)
    return is_long(wanted.paths, wanted.work_per_path)


def _bumps(state: State) -> int:
    return 2 * len(price_request(state).model.base.parameters())


def _vega_is_slow(state: State) -> bool:
    fit = cast(Implied, chosen(state)).options
    return _valuations_are_slow(state, RISK_COST) or len(fit.parameters) > 2 or len(fit.table) > 100


def _risk_paths(state: State) -> int:
    wanted = price_request(state)
    work = work_per_path(wanted.model, wanted.struck, smooth=True)
    return affordable(sensitivities.PATHS, RISK_COST * work)


@job("price-formula", "Pricing", CONTRACT_KEYS, _costing(1))
def formula(state: State, _: Progress) -> Valuation:
    wanted = price_request(state)
    return price(wanted.model, wanted.struck)


@job("price-paths", "Simulating the price", PRICE_KEYS, _simulation_is_slow)
def simulation(state: State, progress: Progress) -> Valuation:
    wanted = price_request(state)
    return price(
        wanted.model,
        wanted.struck,
        paths=wanted.paths,
        seed=wanted.seed,
        steps_per_year=wanted.steps_per_year,
        progress=_reporting(progress),
    )


@job("price-dv01", "Moving the curve", CONTRACT_KEYS, _costing(RISK_COST))
def dv01(state: State, progress: Progress) -> risk.Risk:
    wanted = price_request(state)
    paths, report = _risk_paths(state), _reporting(progress)
    return risk.dv01(wanted.model, wanted.struck, paths=paths, seed=wanted.seed, progress=report)


@job("price-vega", "Moving the option quotes", CONTRACT_KEYS, _vega_is_slow)
def vega(state: State, progress: Progress) -> risk.Risk:
    wanted, fit = price_request(state), cast(Implied, chosen(state)).options
    paths, report = _risk_paths(state), _reporting(progress)
    return risk.vega(fit, wanted.struck, paths=paths, seed=wanted.seed, progress=report)


@job("price-profiles", "Pricing other strikes and expiries", CONTRACT_KEYS, _costing(PROFILE_COST))
def option_profiles(state: State, progress: Progress) -> list[profiles.PriceProfile]:
    wanted = price_request(state)
    paths = affordable(profiles.PATHS, PROFILE_COST * wanted.work_per_path)
    arguments = wanted.model, wanted.instrument, paths, wanted.seed
    return [
        profiles.by_strike(*arguments, _reporting(progress, 0, 0.5)),
        profiles.by_expiry(*arguments, _reporting(progress, 0.5, 0.5)),
    ]


@job(
    "price-sensitivities",
    "Measuring sensitivities",
    CONTRACT_KEYS,
    lambda state: _valuations_are_slow(state, _bumps(state)),
)
def parameter_sensitivities(state: State, progress: Progress) -> list[sensitivities.Sensitivity]:
    wanted = price_request(state)
    work = work_per_path(wanted.model, wanted.struck, smooth=True)
    paths = affordable(sensitivities.PATHS, _bumps(state) * work)
    return sensitivities.sensitivities(
        wanted.model, wanted.struck, paths, wanted.seed, _reporting(progress)
    )


@job(
    "price-approximation", "Measuring the approximation's error", CONTRACT_KEYS, lambda state: True
)
def approximation(state: State, progress: Progress) -> MartingaleTest:
    wanted = price_request(state)
    maturities = np.linspace(0, wanted.struck.end, ERROR_MATURITIES + 1)[1:]
    paths = affordable(Sampling.paths, DiscountedPaths(wanted.model, maturities).step_count)
    return bond_price_error(wanted.model, maturities, paths, wanted.seed, _reporting(progress))

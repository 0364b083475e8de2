"""The page's computations. Each runs in the background only when it is large."""

from components.background.jobs import job
from components.pages.price.requests import QUICK_WORK, is_long
from components.pages.scenarios.fields import FAN_KEYS, FAN_TENOR, SCENARIO_KEYS, scenarios
from components.state.fields import State
from engine.pricing.martingale import MartingaleTest
from engine.pricing.scenarios.sets import Fan
from engine.progress import Progress


def _is_slow(state: State) -> bool:
    wanted = scenarios(state)
    summed = wanted.rows * (2 + len(wanted.tenors)) if wanted.adjusted else 0
    # Twice the paths, as their batches are small.
    return is_long(2 * wanted.paths, wanted.work_per_path) or summed > QUICK_WORK


@job("scenarios-test", "Testing the scenarios", SCENARIO_KEYS, _is_slow)
def martingale(state: State, progress: Progress) -> MartingaleTest:
    return scenarios(state).martingale_test(lambda done: progress(done, ""))


@job("scenarios-fans", "Drawing the fans", FAN_KEYS, _is_slow)
def fans(state: State, progress: Progress) -> tuple[Fan, Fan]:
    wanted = scenarios(state)
    return (
        wanted.fan(0, lambda done: progress(done / 2, "")),
        wanted.fan(FAN_TENOR.read(state), lambda done: progress((1 + done) / 2, "")),
    )

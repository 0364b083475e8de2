"""95% intervals that allow for a biased speed, and for a level that is a ratio to it.

Near a unit root a speed's t statistic is not centred: where the true speed is u standard errors,
it averages about u + 1.2 / √(1 + u²), which at u = 0 gives Dickey and Fuller's critical value.
The speed's interval inverts that, and other parameters inherit it as far as they depend on it.
"""

import math
from dataclasses import dataclass

from engine.models.parameters import Parameter, Role

Interval = tuple[float, float]

UNIT_ROOT_SHIFT = 1.2


@dataclass(frozen=True)
class PointEstimate:
    """`quantile` is how many standard errors a symmetric interval would reach."""

    value: float
    error: float
    quantile: float

    @property
    def reach(self) -> float:
        return self.quantile * self.error


def speed_interval(speed: PointEstimate, biased: bool) -> Interval:
    """`biased` if one history chose both the speed and the level."""

    def end(target: float) -> float:
        found = target
        for _ in range(30 * biased):  # a contraction, by a half or more each time
            found = target - UNIT_ROOT_SHIFT * speed.error / math.hypot(1, found / speed.error)
        return found

    return end(speed.value - speed.reach), end(speed.value + speed.reach)


def leaning_interval(
    own: PointEstimate, correlation: float, speed: PointEstimate, ends: Interval
) -> Interval:
    """The part of the error that comes from the speed follows the speed's interval `ends`."""
    rest = own.reach * math.sqrt(1 - correlation**2)
    down, up = sorted(correlation * own.reach * (end - speed.value) / speed.reach for end in ends)
    return own.value - math.hypot(rest, down), own.value + math.hypot(rest, up)


def level_interval(
    own: PointEstimate, correlation: float, speed: PointEstimate, ends: Interval, biased: bool
) -> Interval | None:
    """Fieller's interval for drift / speed. It has no bounds if the speed may be zero."""
    low, high = ends
    if low <= 0 <= high:
        return None
    doubt = (1 - min(abs(low), abs(high)) / abs(speed.value)) ** 2
    lean = correlation * own.error / speed.error * speed.value
    rest = own.reach**2 * (1 - correlation**2)
    if biased:  # a speed that only just clears zero is most likely overstated
        rest /= 1 - doubt
    centre = own.value - doubt * lean / (1 - doubt)
    reach = math.sqrt((1 - doubt) * rest + doubt * lean**2) / (1 - doubt)
    return centre - reach, centre + reach


def plain_interval(parameter: Parameter, own: PointEstimate) -> Interval | None:
    """A volatility's is symmetric in its logarithm, and void beyond a factor of twenty."""
    if parameter.role is not Role.VOLATILITY or parameter.domain.low < 0:
        return own.value - own.reach, own.value + own.reach
    if own.reach > 3 * own.value:
        return None
    factor = math.exp(own.reach / own.value)
    return own.value / factor, own.value * factor

"""Starting points for the searches, from the size of the data."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Array
from engine.calibration.objectives.likelihood import reversion_slope
from engine.calibration.parameters.transform import Transform
from engine.models.base import DeclaredModel
from engine.models.parameters import Role

ONE_SPEED = ((0.05,), (0.5,), (3.0,))
SLOW_AND_FAST = ((0.03, 0.6), (0.3, 3.0), (0.01, 0.15))


def history_start(transform: Transform) -> Array:
    sample = transform.problem.sample
    slope = reversion_slope(sample.observed[:, 0])
    speed = max(-np.log1p(slope) * (len(sample) - 1), 0.5) / sample.years
    if not transform.factors[0].level:
        speed = 0.0
    return transform.encode(guess(transform, (speed,), float(sample.observed[:, 0].mean())))


def curve_starts(transform: Transform) -> list[Array]:
    """Slow, middling and fast models that head for the longest yield."""
    sample, count = transform.problem.sample, len(transform.factors)
    longest = sample.market[:, np.flatnonzero(sample.seen.any(axis=0))[-1]]
    speeds: Sequence[Sequence[float]] = ONE_SPEED
    if transform.roles.hidden and count > 1:
        speeds = [np.geomspace(slow, fast, count).tolist() for slow, fast in SLOW_AND_FAST]
    elif not transform.factors[0].level:
        speeds = ((0.0,),)
    points = [
        transform.encode(guess(transform, each, float(np.nanmean(longest)))) for each in speeds
    ]
    return list({point.tobytes(): point for point in points}.values())


def guess(transform: Transform, speeds: Sequence[float], level: float) -> DeclaredModel:
    """A model with these speeds, whose short rate has this level and the data's volatility."""
    Model, sample = transform.problem.Model, transform.problem.sample
    dynamics = transform.template.dynamics
    values = dict.fromkeys(transform.roles.with_role(Role.OFFSET), level)
    values |= dict.fromkeys(transform.roles.with_role(Role.PRICING_SPEED), speeds[-1])
    sharing = 1 if transform.roles.common_level else np.count_nonzero(dynamics.weights)
    for i, speed in enumerate(speeds):
        names = transform.factors[i]
        factor, scale = dynamics.factors[i], transform.scales[i]
        own_level, volatility = level / sharing, sample.typical_volatility
        if Model.submodel:
            own_level = speed * (
                level - float(sample.observed[:, -1:].mean() if sample.observed.size else level)
            )
        elif factor.weight == 0 and dynamics.floors[i, 0] == 0:  # a variance
            own_level = volatility = scale
        elif factor.weight == 0 or not names.level_is_mean:
            own_level *= speed * factor.weight
        values[names.speed] = transform.roles.speed_sign(names.speed) * speed
        least = 0.01 * scale * min(speed, 1) + dynamics.floors[i, 0]
        values[names.level] = max(own_level, least)
        values[names.volatility] = volatility / scale**factor.power
        if dynamics.drivers[i] != i:  # yields load on a variance only through its price of risk
            values[names.risk] = -0.2 * sample.typical_rate / transform.scales[dynamics.drivers[i]]
    return transform.template.with_values(
        **{k: v for k, v in values.items() if k in transform.names}
    )

"""Starting points for the searches, from the size of the data."""

import numpy as np

from engine.arrays import Array
from engine.calibration.objectives.likelihood import reversion_slope
from engine.calibration.parameters.roles import has_common_level, is_observed, own_parameters
from engine.calibration.parameters.transform import Chart
from engine.models.base import DeclaredModel
from engine.models.parameters import Role

ONE_SPEED = ((0.05,), (0.5,), (3.0,))
TWO_SPEEDS = ((0.03, 0.6), (0.3, 3.0), (0.01, 0.15))


def history_start(chart: Chart) -> Array:
    sample = chart.problem.sample
    slope = reversion_slope(sample.observed[:, 0])
    speed = max(-np.log1p(slope) * (len(sample) - 1), 0.5) / sample.years
    if not chart.factors[0].level:
        speed = 0.0
    return chart.encode(guess(chart, (speed,), float(sample.observed[:, 0].mean())))


def curve_starts(chart: Chart) -> list[Array]:
    """Slow, middling and fast models that head for the longest yield."""
    Model, sample = chart.problem.Model, chart.problem.sample
    longest = sample.market[:, np.flatnonzero(sample.seen.any(axis=0))[-1]]
    speeds: tuple[tuple[float, ...], ...] = ONE_SPEED if is_observed(Model) else TWO_SPEEDS
    if not chart.factors[0].level and len(chart.factors) == 1:
        speeds = ((0.0,),)
    points = [chart.encode(guess(chart, each, float(np.nanmean(longest)))) for each in speeds]
    return list({point.tobytes(): point for point in points}.values())


def guess(chart: Chart, speeds: tuple[float, ...], level: float) -> DeclaredModel:
    """A model with these speeds, whose short rate has this level and the data's volatility."""
    Model, sample = chart.problem.Model, chart.problem.sample
    dynamics = chart.template.dynamics
    values = {p.name: level for p in own_parameters(Model) if p.role in (Role.LEVEL, Role.OFFSET)}
    summed = not Model.observed and not has_common_level(Model)
    for i, speed in enumerate(speeds):
        names = chart.factors[i]
        factor, scale = dynamics.factors[i], chart.scales[i]
        own_level, volatility = level / (1 + summed), sample.typical_volatility
        if Model.submodel:
            own_level = speed * (
                level - float(sample.observed[:, -1:].mean() if sample.observed.size else level)
            )
        elif factor.weight == 0:
            own_level = volatility = scale
        values[names.speed] = names.speed_sign * speed
        values[names.level] = (
            max(own_level, 0.01 * scale * min(speed, 1))
            if dynamics.floors[i, 0] == 0
            else own_level
        )
        values[names.volatility] = volatility / scale**factor.power
        if dynamics.drivers[i] != i:  # yields load on a variance only through its price of risk
            values[names.risk] = -0.2 * sample.typical_rate / chart.scales[dynamics.drivers[i]]
    return chart.template.with_values(**{k: v for k, v in values.items() if k in chart.names})

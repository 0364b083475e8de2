"""The HJM likelihoods on a panel, whose short tenor serves as the bill."""

import numpy as np

from engine.arrays import Array
from engine.calibration.inputs.problem import Problem, Solution
from engine.calibration.objectives.hjm import fit_hjm
from engine.calibration.parameters.transform import Chart
from engine.curves.svensson_fit import fit_svensson
from engine.errors import InputError


def fit_bills(problem: Problem) -> Solution:
    """The speed and volatility of forward rates, given the first date's curve."""
    sample, chart = problem.sample, Chart(problem)
    names, life = chart.factors[0], sample.short_tau
    if not life > 0:
        raise InputError(
            f"The maturity of {sample.short!r} is not known, so it cannot serve as a bill. Name "
            "its tenor, or choose another short rate.",
            "short",
        )
    first = int(sample.seen.any(axis=1).argmax())
    tau = np.append(life, sample.tau)
    quotes = np.append(sample.observed[first], sample.market[first])
    curve = fit_svensson(tau, quotes.tolist())
    longest = float(tau[~np.isnan(quotes)].max())

    def discount(t: Array) -> Array:
        within = np.minimum(t, longest)
        return np.asarray(curve.discount(within) * np.exp(-curve.forwards(longest) * (t - within)))

    times = (sample.clock[first:] - sample.clock[first]) * sample.dt
    speed = chart.fixed.get(names.speed) if chart.slope is None else -chart.slope
    sigma = chart.fixed.get(names.volatility)
    found = fit_hjm(
        times, life, -life * sample.observed[first:, 0], discount, alpha=speed, sigma=sigma
    )
    notes = [
        f"κ and σ are from the prices of the {sample.short} bill, given the first date's curve; "
        "κ is the HJM model's α. The level then follows from the history and λ from the curves.",
    ]
    if speed is None and found.alpha < 0:
        notes.append("α is negative: volatility grows with maturity and rates do not revert.")
    if times[-1] > longest:
        notes.append(
            f"The dates run {times[-1]:.3g} years but the first curve ends at {longest:.3g}, so "
            "its forward rate was continued flat. A shorter window avoids that assumption."
        )
    model = chart.template.with_values(**{names.speed: found.alpha, names.volatility: found.sigma})
    at_edge = frozenset([names.speed] if found.at_edge else [])
    return Solution(model, notes=tuple(notes), at_edge=at_edge, bills=found.likelihood)

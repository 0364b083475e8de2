"""The panel of conditional densities, in its four views."""

import numpy as np

from components.figures.densities import densities_figure, joint_figure
from components.figures.style import Figure
from components.pages.workbench.scene import Scene
from components.ui.formats import duration, number, percent, probability
from engine import InputError, Shifted, simulate
from engine.arrays import Array
from engine.models.base import Model
from engine.models.dynamics import REAL
from engine.models.laws.base import Law
from engine.simulation.joint import joint_density
from engine.simulation.schemes import EULER

ROUND_HORIZONS = np.array([1 / 12, 0.25, 0.5, 1, 2, 3, 5, 10, 20])
EURO_MOVES = (-0.02, 0.02)
EULER_PATHS = 5000


def density_panel(scene: Scene) -> tuple[Figure, str]:
    views = {"horizons": _horizons, "euler": _euler, "euro": _euro_rates, "joint": _joint}
    return views[scene.density_view](scene)


def below_zero(law: Law) -> str:
    chance = float(law.cdf(-1e-300))
    underflows = chance == 0 and law.ppf(0.0) < 0
    return probability(1e-300 if underflows else chance)


def _kind(scene: Scene) -> str:
    return "numerical" if scene.declared.law_caveat else "exact"


def _horizons(scene: Scene) -> tuple[Figure, str]:
    earlier = [scene.horizon / 10, scene.horizon / 3]
    rounded = [max(ROUND_HORIZONS[t + 1e-9 >= ROUND_HORIZONS], default=t) for t in earlier]
    laws = {t: scene.model.law(t) for t in rounded} | {scene.horizon: scene.final_law}
    named = {f"In {duration(t)}": law for t, law in laws.items()}
    samples: dict[str, Array] = {}
    if scene.measure == REAL:
        samples[f"Paths at {duration(scene.horizon)}"] = scene.run.rates[:, -1]
    chances = ", ".join(f"{below_zero(law)} in {duration(t)}" for t, law in laws.items())
    text = f"The {_kind(scene)} real-world law. P(r < 0): {chances}."
    return densities_figure(named, samples), text


def _euler(scene: Scene) -> tuple[Figure, str]:
    steps, law = scene.euler_steps, scene.final_law
    run = simulate(scene.model, scene.horizon, steps, EULER_PATHS, scene.seed, EULER)
    ends = run.rates[:, -1]
    text = (
        f"With {steps} steps of {duration(scene.horizon / steps)}, Euler gives mean "
        f"{percent(ends.mean())} and deviation {percent(ends.std())}; the law has "
        f"{percent(law.mean())} and {percent(law.std())}."
    )
    name = f"{_kind(scene).capitalize()} law in {duration(scene.horizon)}"
    figure = densities_figure({name: law}, {f"Euler, {EULER_PATHS:,} paths": ends})
    return figure, " ".join([text, *run.notes])


def _euro_rates(scene: Scene) -> tuple[Figure, str]:
    declared = scene.declared
    name = declared.observed[1]
    today = getattr(declared, name)
    if isinstance(scene.model, Shifted):
        raise InputError("A model matched to the market curve has one starting euro rate.")
    laws = {}
    for move in EURO_MOVES:
        try:
            moved: Model = declared.with_values(**{name: today + move})
        except InputError:  # this model's euro rate cannot go that low
            move = 2 * EURO_MOVES[-1]
            moved = declared.with_values(**{name: today + move})
        laws[f"Euro rate {percent(today + move)}"] = moved.law(scene.horizon)
    laws[f"{percent(today)} (today)"] = scene.final_law
    text = f"The domestic rate in {duration(scene.horizon)}, by where the euro rate starts."
    return densities_figure(laws, {}), text


def _joint(scene: Scene) -> tuple[Figure, str]:
    run = scene.run
    if run.measure != REAL:
        run = simulate(scene.declared, scene.horizon, scene.steps, scene.paths, scene.seed)
    i, j = map(int, scene.pair.split("-"))
    joint, factors = joint_density(scene.declared, run, (i, j)), scene.declared.state_parameters()
    source = "The exact law" if joint.exact else f"A smoothed count of {scene.paths:,} paths"
    text = (
        f"{source} of these two factors in {duration(scene.horizon)}. "
        f"Their correlation is {number(joint.correlation, 2)}."
    )
    return joint_figure(joint, (factors[i - 1], factors[j - 1])), text

"""The Scenarios page's URL keys, and the set that they ask for."""

import math

from components.pages.price.chosen import chosen
from components.pages.price.fields import CHOICE_KEYS
from components.pages.price.requests import most_work
from components.server.capacity import past_limit
from components.server.settings import settings
from components.state.fields import Choice, Number, State, subset
from components.state.keys import SCENARIO_PREFIX
from components.ui.forms import TermForm
from engine import InputError, Scenarios
from engine.pricing.terms import LONGEST

STEPS_A_YEAR = {"monthly": 12, "quarterly": 4, "yearly": 1}

SCENARIOS = TermForm(SCENARIO_PREFIX, Scenarios)
# Where this key is absent, `steps` counts the dates, whatever the horizon.
FREQUENCY = Choice(SCENARIOS.key("frequency"), "Steps", {f: f.title() for f in STEPS_A_YEAR})
FAN_TENOR = Number(SCENARIOS.key("fan"), "Tenor", 10, 0, LONGEST, "years")

SCENARIO_KEYS = (*CHOICE_KEYS, *SCENARIOS.keys, FREQUENCY.key)
FAN_KEYS = (*SCENARIO_KEYS, FAN_TENOR.key)


def frequency_of(horizon: float, steps: int) -> str:
    """Empty where such steps have no name."""
    return next((f for f, n in STEPS_A_YEAR.items() if math.isclose(n * horizon, steps)), "")


def grid(state: State) -> tuple[float, int]:
    """The horizon and the number of steps."""
    given = SCENARIOS.read(subset(state, map(SCENARIOS.key, ("horizon", "steps"))))
    horizon = given.get("horizon", Scenarios.horizon)
    if FREQUENCY.key not in state:
        return horizon, round(given.get("steps", Scenarios.steps))
    frequency = FREQUENCY.read(state)
    steps = horizon * STEPS_A_YEAR[frequency]
    if not math.isclose(steps, round(steps)):
        raise InputError(
            f"A horizon of {horizon:g} years is not a whole number of {frequency} steps. Use "
            f"{math.ceil(horizon)} years, or a fraction such as 7/12 with monthly steps.",
            SCENARIOS.key("horizon"),
        )
    return horizon, round(steps)


def scenarios(state: State) -> Scenarios:
    """Held to this server's limits."""
    model, keywords = chosen(state).model, SCENARIOS.read(state)
    keywords["steps"] = steps = grid(state)[1]
    paths = round(keywords.get("paths", Scenarios.paths))
    with SCENARIOS.blaming(state, otherwise=("steps", "horizon")):
        if paths * steps > (most_rows := settings().max_path_steps):
            raise past_limit(paths, steps, most_rows, "paths")
        wanted = Scenarios(model, **keywords)
        if paths * wanted.work_per_path > most_work():
            raise past_limit(paths, wanted.work_per_path, most_work(), "paths")
    return wanted

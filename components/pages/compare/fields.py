"""The page's URL keys, and what the state asks of the engine."""

from typing import Any, NamedTuple, cast

from components.state.fields import Choice, Choices, Day, Number, State, subset
from components.state.keys import DATA_KEYS, OPTION_KEYS, PARAMETER_KEYS
from components.state.selection import METHOD, MODEL, select, sources
from components.state.sources import DOMESTIC, EURO
from components.state.start import leading_methods
from components.ui.date_controls import DATE
from engine import InputError
from engine.calibration.estimators.registry import METHODS as ALL_METHODS
from engine.calibration.parameters.parameter_map import ModelClass
from engine.data import RatePanel
from engine.models.registry import MODELS as ALL_MODELS
from engine.studies.candidates import FitOptions, usual_methods
from engine.studies.forecasts_schedule import HORIZONS as ALL_HORIZONS
from engine.studies.stability import QUARTER, ROLLING, YEAR

PART = Choice(
    "compare.part",
    "Comparison",
    {"models": "Models", "stability": "Stability", "forecasts": "Out of sample"},
)
MODELS = Choices("compare.models", "Models", MODEL.options)
METHODS = Choices("compare.methods", "Methods", {key: METHOD.options[key] for key in ALL_METHODS})
BY = Choice("compare.by", "Refit", {QUARTER: "By quarter", YEAR: "By year", ROLLING: "Rolling"})
YEARS = Number("compare.years", "Window length", 1, 0.01, 1000, "years")
HORIZONS = Choices("compare.horizons", "Horizons", {name: name for name in ALL_HORIZONS})
START = Day("compare.start", "First forecast")
REFIT = Number("compare.refit", "Refit every", 1, 0.001, 1000, "years")
SEED = Number("compare.seed", "Seed", 1, 0, 2**32 - 1, whole=True)

SHARED_KEYS = (*DATA_KEYS, *OPTION_KEYS)
LINEUP_KEYS = (*SHARED_KEYS, MODELS.key, METHODS.key)


class Lineup(NamedTuple):
    """The leading arguments of a comparison. None leaves a choice to the engine."""

    panel: RatePanel
    models: list[ModelClass] | None
    methods: tuple[str, ...] | None
    euro: RatePanel | None
    options: FitOptions

    @property
    def keywords(self) -> dict[str, Any]:
        return {"models": self.models, "methods": self.methods, "euro": self.euro, **self.options}


def lineup(state: State) -> Lineup:
    chosen = select(state, with_euro=True)
    models = [ALL_MODELS[key] for key in MODELS.read(state)] if MODELS.key in state else None
    methods = METHODS.read(state) if METHODS.key in state else None
    for field, ticked in ((MODELS, models), (METHODS, methods)):
        if ticked is not None and not ticked:
            raise InputError(f"Tick one or more of the {field.label.lower()}.", field.key)
    options = cast(FitOptions, chosen.options(state))
    return Lineup(chosen.panel, models, methods, chosen.euro, options)


def with_data_named(state: State) -> dict[str, str]:
    """The default data depend on the Workbench's model, and must not change with a row's."""
    domestic, euro = sources(state)
    return {**state, DOMESTIC: domestic.id, **({EURO: euro.id} if euro else {})}


def with_lineup_named(state: State) -> dict[str, str]:
    """With the methods too, so that a run depends on the Workbench's only through them."""
    usual = leading_methods(state, usual_methods(select(state).panel))
    return {METHODS.key: ",".join(usual), **with_data_named(state)}


def workbench_changes(
    state: State, model: str, method: str, keep: tuple[str, ...] = ()
) -> dict[str, str | None]:
    """What makes the Workbench fit this model to the same data, with the same options."""
    cleared = dict.fromkeys((*PARAMETER_KEYS, "shifted", "hold", "tradeoff"))
    # Naming the data resets the keys that depend on it, so those are all set again.
    same = subset(with_data_named(state), (*SHARED_KEYS, DATE.key, "compare", *keep))
    return {**cleared, **same, MODEL.key: model, METHOD.key: method}

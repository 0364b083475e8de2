"""What the state selects: the model's class, the data in their window, and the fit's options."""

from dataclasses import dataclass
from typing import Any

from components.state.fields import NOTHING, Choice, Day, Number, State, parse_number
from components.state.sources import EURO, Source, domestic_source, euro_source
from engine import InputError
from engine.calibration.estimators.curve_first import CurveFirst
from engine.calibration.estimators.registry import ESTIMATORS, default_method
from engine.calibration.inputs.arguments import INSTANTANEOUS, YIELD
from engine.calibration.inputs.sample import SVENSSON
from engine.data import RatePanel
from engine.data.limits import MAX_CELLS
from engine.data.remedies import reason_of
from engine.data.words import quoted
from engine.models.base import DeclaredModel
from engine.models.registry import MODELS

MODEL = Choice("model", "Model", {key: model.title for key, model in MODELS.items()})
METHOD = Choice("method", "Method", {key: method.title for key, method in ESTIMATORS.items()})
FROM, TO = Day("from", "From"), Day("to", "To")
STEP = Number("dt", "Time step Δt", 1 / 252, 1e-6, 10, "years")
WEIGHTS = Choice("weights", "Weights", {"equal": "Equal", "tau2": "τ² (long end)"})
# The history's σ keeps the paths plausible; the curves' σ can be twenty times as large.
SIGMA_FROM = Choice("sigma_from", "σ from", {"history": "The history", "curves": "The curves"})
SHORT_AS = Choice(
    "short_as",
    "Read as",
    {"": "Automatic", YIELD: "A yield", INSTANTANEOUS: "Instantaneous"},
)
TRADEOFF = Number("tradeoff", "Trade-off", 0.5, 0, 1)


@dataclass(frozen=True)
class Selection:
    model_class: type[DeclaredModel]
    source: Source
    panel: RatePanel
    euro_source: Source | None
    euro: RatePanel | None

    def method(self, state: State) -> str:
        if METHOD.key in state:
            return METHOD.read(state)
        return default_method(self.model_class, self.panel, self.euro)

    def options(self, state: State) -> dict[str, Any]:
        """The keywords of `calibrate` that do not depend on the model or the method."""
        options: dict[str, Any] = {
            "weights": WEIGHTS.read(state),
            "sigma_from": SIGMA_FROM.read(state),
            "dt": STEP.given(state),
        }
        if "short" in state:
            short = state["short"]
            options["short"] = short if short == SVENSSON else self._column("short", short)
        if SHORT_AS.key in state:
            options["short_as"] = SHORT_AS.read(state)
        if "tenors" in state:
            if state["tenors"] == NOTHING:
                raise InputError("No tenor is ticked. Tick at least one to fit.", "tenors")
            options["tenors"] = [self._column("tenors", t) for t in state["tenors"].split(",")]
        return options

    def _column(self, key: str, tenor: str) -> str:
        try:
            return self.panel.column(tenor)
        except InputError as error:
            raise InputError(str(error), key) from None


def takes_sigma_from(method: str) -> bool:
    estimator = ESTIMATORS[method]
    return isinstance(estimator, CurveFirst) and not estimator.shrinks_drift


def model_class(state: State) -> type[DeclaredModel]:
    return MODELS[MODEL.read(state)]


def sources(state: State) -> tuple[Source, Source | None]:
    """The domestic source, and the euro one if the link or the example has one."""
    paired = MODELS.get(state.get(MODEL.key, ""), MODELS[MODEL.fallback]).submodel is not None
    return domestic_source(state, paired), euro_source(state, paired)


def select(state: State, with_euro: bool = False) -> Selection:
    """The euro panel is read if the model needs it, or if `with_euro` asks for it."""
    chosen = model_class(state)
    source, euro = sources(state)
    if not with_euro and chosen.submodel is None:
        euro = None
    panel = windowed(source, state)
    euro_panel = windowed(euro, state) if euro else None
    # A fit of both holds both at once, so they share the memory that is allowed for one.
    if euro_panel is not None and panel.rates.size + euro_panel.rates.size > MAX_CELLS:
        raise InputError(
            f"The domestic and the euro data together pass the limit of {MAX_CELLS:,} rates. "
            "Narrow the window, or keep fewer columns on the Data page.",
            EURO,
        )
    return Selection(chosen, source, panel, euro, euro_panel)


def readable(source: Source) -> RatePanel:
    """The whole panel, for a page that cannot itself settle how a file is read."""
    title = source.title()
    try:
        return source.panel()
    except InputError as error:
        raise InputError(
            f"{quoted(title, 80)} cannot be read. {reason_of(error)} The Data page can settle this."
        ) from None


def windowed(source: Source, state: State) -> RatePanel:
    panel = readable(source)
    start, end = FROM.read(state), TO.read(state)
    if panel.dt is not None and panel.rates.index.dtype.kind != "M":
        return panel
    if start and end and start > end:
        raise InputError(f"The window starts on {start}, after its end on {end}.", FROM.key)
    inside = panel.between(start, end)
    if inside.rates.empty:
        first, last = panel.rates.index[[0, -1]]
        which = "euro data" if source.slot == EURO else "data"
        raise InputError(
            f"No date lies in the window: the {which} run from {first:%Y-%m-%d} to "
            f"{last:%Y-%m-%d}. Widen it.",
            FROM.key if start else TO.key,
        )
    return inside


def held(state: State) -> dict[str, float]:
    return {
        key.removeprefix("hold."): parse_number(text, key, f"The held value of {quoted(key[5:])}")
        for key, text in state.items()
        if key.startswith("hold.")
    }

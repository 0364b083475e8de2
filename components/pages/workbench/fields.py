"""The Workbench's own URL keys."""

from functools import cache

from components.state.fields import Choice, Flag, Number, State
from components.state.pinned import PIN
from components.ui.date_controls import DATE
from engine.models.base import DeclaredModel

HORIZON = Number("horizon", "Horizon", 1.0, 0.01, 50, "years")
PATHS = Number("paths", "Paths", 1000, 20, 20_000, whole=True)
STEPS = Number("steps", "Steps", 120, 1, 5000, whole=True)
SEED = Number("seed", "Seed", 1, 0, 2**31, whole=True)
MEASURE = Choice("measure", "Measure", {"real": "Real world", "risk-neutral": "Risk-neutral"})
SCHEME = Choice("scheme", "Scheme", {"exact": "Exact", "euler": "Euler"})
EULER_STEPS = Number("euler_steps", "Euler steps", 4, 1, 100, whole=True)
TWO_STAGE = Flag("orders", "Both two-stage fits")
DENSITY = Choice(
    "density",
    "Densities shown",
    {"horizons": "Horizons", "euler": "Euler", "euro": "Euro rate", "joint": "Joint"},
)
PAIR = Choice("pair", "Factors shown", {f"{i}-{j}": f"{i} and {j}" for i, j in ("12", "13", "23")})
CURVES = Choice(
    "curves",
    "Curve view",
    {"yields": "Yields", "premium": "Term premium", "correlations": "Correlations"},
)
SUBMODEL = Choice("leg", "Sub-model scanned", {"domestic": "Domestic δ", "euro": "Euro β"})
REPORT = Choice(
    "report",
    "Part of the report",
    {
        "estimates": "Estimates",
        "profiles": "Profiles",
        "tests": "Residual tests",
        "frontier": "Trade-off",
        "python": "Python",
    },
)
BIAS = Flag("bias", "Correct the speed for bias")
LONG_RATE = Number("long_rate", "Long rate's maturity", 10, 0.01, 100, "years")

_SIMULATION = (HORIZON, PATHS, STEPS, SEED, MEASURE, SCHEME)
_VIEWS = (EULER_STEPS, DATE, TWO_STAGE, DENSITY, PAIR, CURVES, SUBMODEL)
PANEL_KEYS = (*(field.key for field in (*_SIMULATION, *_VIEWS)), PIN)


@cache
def _has_exact_scheme(model: type[DeclaredModel]) -> bool:
    return model().has_exact_scheme


def offered(field: Choice, model: type[DeclaredModel]) -> Choice:
    """The field with only the options that mean something for this model."""
    factors = len(model.state_parameters())
    applies = {"euro": model.submodel is not None, "exact": _has_exact_scheme(model)}
    applies |= dict.fromkeys(("joint", "correlations"), factors > 1)
    applies |= dict.fromkeys(("1-3", "2-3"), factors > 2)
    options = {value: label for value, label in field.options.items() if applies.get(value, True)}
    return Choice(field.key, field.label, options)


def view_of(field: Choice, model: DeclaredModel, state: State) -> str:
    """A view chosen for another model quietly gives way to this model's first."""
    chosen, available = field.read(state), offered(field, type(model))
    return chosen if chosen in available.options else available.fallback

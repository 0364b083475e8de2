"""The Study page's URL keys."""

from functools import partial

from components.state.fields import Choice, Choices, Field, Number
from engine.calibration.estimators.registry import METHODS
from engine.calibration.parameters.parameter_map import ModelClass
from engine.studies import bill_experiment, euler_study, sampling_study
from engine.studies.bill_experiment import BILL_WEEKS, FEWEST_DATES, MOST_DATES, BillExperiment
from engine.studies.euler_study import EulerStudy
from engine.studies.runs import MOST_NOISE

BASIS_POINT = 1e-4
DATES_A_YEAR = {"weekly": 52, "daily": 252, "monthly": 12}
# The engine states the real limits, which depend on the other settings.
MANY = 1e9

PART = Choice(
    "study.part",
    "Study",
    {"bills": "Bill prices", "estimators": "Estimators", "euler": "Euler"},
)
SEED = Number("study.seed", "Seed", BillExperiment.seed, 0, 2**31, whole=True)
SPACING = Choice("study.spacing", "Spacing", {key: key.capitalize() for key in DATES_A_YEAR})
NOISE = Number(
    "study.noise",
    "Quote noise",
    BillExperiment.noise / BASIS_POINT,
    0,
    MOST_NOISE / BASIS_POINT,
    "bp",
)

TRUTH = {
    p: Number(
        f"study.{p.name}",
        f"True {p.symbol}",
        getattr(bill_experiment.TRUTH, p.name) * p.unit.scale,
        0 if p.role in ("speed", "volatility") else -100,
        100,
        p.unit.label,
    )
    for p in bill_experiment.TRUTH.parameters()
}
_dates = partial(Number, high=MOST_DATES, whole=True)
DATES = _dates("study.dates", "Dates to estimate on", BillExperiment.dates, FEWEST_DATES)
TEST_DATES = _dates("study.test_dates", "Dates to predict", BillExperiment.test_dates, 1)
BILLS = Choices(
    "study.bills",
    "Bills (weeks to maturity)",
    {str(weeks): str(weeks) for weeks in sorted({*BILL_WEEKS, 2, 6, 17, 104})},
    tuple(map(str, BILL_WEEKS)),
)
PREDICT = Choice(
    "study.predict",
    "A prediction uses",
    {
        bill_experiment.SHORT_RATE: "The test date's short rate",
        bill_experiment.PAST: "Only the past",
    },
)
RUNS = Number("study.runs", "Runs", BillExperiment.runs, 2, MANY, whole=True)

ESTIMATORS = Choices("study.methods", "Estimators", {k: each.title for k, each in METHODS.items()})
YEARS = Choices(
    "study.years", "Sample lengths (years)", {str(n): str(n) for n in (1, 2, 5, 10, 20, 50)}
)
SAMPLES = Number("study.samples", "Runs", 0, 2, MANY, whole=True)
PARAMETER = Field("study.parameter", "Parameter")

HORIZON = Number("study.horizon", "Horizon", EulerStudy.horizon, 0.01, 50, "years")
STEPS = Number("study.steps", "Most steps", EulerStudy.steps, 2, euler_study.MOST_STEPS, whole=True)
PATHS = Number("study.paths", "Paths", EulerStudy.paths, euler_study.FEWEST_PATHS, MANY, whole=True)


def estimators_for(model: ModelClass) -> Choices:
    options = {key: ESTIMATORS.options[key] for key in sampling_study.suitable_methods(model)}
    usual = tuple(sampling_study.usual_methods(model))
    return Choices(ESTIMATORS.key, ESTIMATORS.label, options, usual)


def years_for(model: ModelClass) -> Choices:
    usual = tuple(f"{years:g}" for years in sampling_study.usual_years(model))
    return Choices(YEARS.key, YEARS.label, YEARS.options, usual)

"""The result of the martingale test, and the files. It checks the whole form."""

from dash import html

from components.figures.pricing import martingale_figure
from components.figures.style import blank
from components.pages.price.chosen import chosen
from components.pages.price.model_summary import model_summary, unused_files
from components.pages.price.refusal import refusing
from components.pages.price.runs import attempt
from components.pages.scenarios import caveats, exports, runs
from components.pages.scenarios.fields import FAN_KEYS, FAN_TENOR, frequency_of, scenarios
from components.server.channels import Channel, Request
from components.ui.data_warnings import data_warnings
from components.ui.formats import duration
from components.ui.verdict import graded
from components.ui.widgets import caption, notes, notice
from engine import Scenarios, Shifted
from engine.pricing.martingale import MartingaleTest

OWN_CURVE = (
    "A reviewer will test the paths against the market's curve. Tick “Match the market curve” to "
    "start them from it."
)
FAILED = (
    "One sound set in a hundred may fail. If other seeds fail too, the paths do not reprice the "
    "curve."
)


def view(request: Request) -> dict[str, object]:
    now, wanted = chosen(request.state), scenarios(request.state)
    FAN_TENOR.read(request.state)
    test = attempt(runs.martingale, request)
    files = [
        exports.LONG_CSV.link("Download scenarios", "primary"),
        exports.WIDE_CSV.link("Download wide layout"),
        caption(
            f"{wanted.rows:,} simulated rows, one for each path and date. The wide layout has a "
            "column for each date."
        ),
    ]
    sentences = caveats.warnings(wanted, now)
    if not isinstance(test, str):
        sentences += caveats.sampling_warnings(test)
    answer = [
        html.P(_headline(wanted, test), className="lead", role="status"),
        *map(caption, _qualifications(wanted, test)),
        *graded(now, caveats.use(wanted)),
        html.Div(files, className="tools"),
        *unused_files(now, request.state),
        *data_warnings(now.selection),
        *(notice(each, "warning") for each in sentences),
    ]
    model = [*model_summary(now), *map(caption, now.market.doubts if now.market else ())]
    shown: dict[str, object] = {"scenarios-answer": answer, "scenarios-model": model}
    if isinstance(test, str):
        return shown | {"scenarios-test-figure": blank(test), "scenarios-test-notes": []}
    table = html.Div(exports.TEST_CSV.link("Download the test"), className="tools")
    return shown | {
        "scenarios-test-figure": martingale_figure(test),
        "scenarios-test-notes": [notes([test.verdict, *test.notes]), table],
    }


def _headline(wanted: Scenarios, test: MartingaleTest | str) -> str:
    frequency = frequency_of(wanted.horizon, wanted.steps)
    steps = f"{frequency} steps" if frequency else f"{wanted.steps:,} steps"
    paths = f"{wanted.paths:,} {wanted.model.name} paths over {duration(wanted.horizon)} in {steps}"
    if isinstance(test, str):
        return f"{paths} have not been tested."
    if test.passed is None:
        return f"{paths} are real-world forecasts, to which the martingale test does not apply."
    curve = "the market curve" if isinstance(wanted.model, Shifted) else "the model's own curve"
    result = f"{paths} {'reprice' if test.passed else 'do not reprice'} {curve}"
    when = ", before their adjustment" if wanted.adjusted else ""
    return f"{'Passed' if test.passed else 'Failed'}: {result} within sampling error{when}."


def _qualifications(wanted: Scenarios, test: MartingaleTest | str) -> list[str]:
    if isinstance(test, str):
        return [test]
    if test.passed is None:
        return []
    return [
        *([test.adjustment] if test.adjustment else []),
        *([] if test.passed else [FAILED]),
        *([] if isinstance(wanted.model, Shifted) else [OWN_CURVE]),
    ]


CHANNEL = Channel(
    "scenarios-answer",
    FAN_KEYS,
    refusing(view, "scenarios-refusal", "There is no model to draw paths from."),
    [f"scenarios-{name}" for name in ("refusal", "answer", "model", "test-notes", "test-figure")],
    settles=True,
)

"""The scenario set's download, and the martingale test of those very paths."""

from components.channels import Channel, Request
from components.downloads import Download
from components.figures.pricing import martingale_figure
from components.figures.style import blank
from components.pages.price import runs
from components.pages.price.fields import SCENARIO_KEYS
from components.pages.price.orders import scenarios
from components.widgets import caption, notes, notice
from engine import InputError

CSV = Download("scenarios.csv", lambda state: scenarios(state).csv())


def view(request: Request) -> dict[str, object]:
    try:
        wanted = scenarios(request.state)
    except InputError as error:
        return {"price-download": [], "price-verdict": [], "price-test-figure": blank(str(error))}
    contents = caption(
        f"{wanted.rows:,} simulated rows of the short rate, the discount factor and the yields. "
        "The file records the model, its parameters and the seed."
    )
    outputs: dict[str, object] = {"price-download": [CSV.link("Download scenarios"), contents]}
    test = runs.attempt(runs.martingale, request)
    if isinstance(test, str):
        return outputs | {"price-verdict": [], "price-test-figure": blank(test)}
    verdict = notice(test.verdict, "warning" if test.passed is False else "info")
    return outputs | {
        "price-verdict": [verdict, notes(test.notes)],
        "price-test-figure": martingale_figure(test),
    }


CHANNEL = Channel(
    "price-scenarios",
    SCENARIO_KEYS,
    {"price-download": "children", "price-verdict": "children", "price-test-figure": "figure"},
    view,
)

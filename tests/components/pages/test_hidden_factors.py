"""Three factors, and factors of mixed kinds, calibrate and show on pages that name neither."""

import json
import re

import pytest
from plotly.io.json import to_json_plotly

from components.pages.compare import results as compare
from components.pages.study.layout import results_view
from components.pages.workbench import fields, fit, panels, report
from components.server.channels import Request
from engine.models.registry import MODELS

pytestmark = pytest.mark.slow


@pytest.fixture(params=["afns", "two-factor-mixed"])
def state(request, in_background):
    return {"model": request.param, "from": "1989-01-01", "tenors": "3M,12M,3Y,5Y,10Y"}


def text(outputs):
    sent = json.dumps(json.loads(to_json_plotly(outputs)), ensure_ascii=False)
    assert not re.search(r"[ (\"]nan\b", sent)
    return sent


def test_every_view_of_the_workbench_is_drawn(state):
    assert "Not calibrated" not in text(fit.view(Request(state)))
    for field in (fields.DENSITY, fields.CURVES):
        for view in fields.offered(field, MODELS[state["model"]]).options:
            shown = panels.view(Request(state | {field.key: view}))
            assert all(shown[f"{name}-figure"]["data"] for name in panels.PANELS), view
            assert "At the fit" in text(shown)
    wanted = {"estimates": "Std. error", "tests": "one-step errors", "python": "engine.calibrate"}
    for part, words in wanted.items():
        assert words in text(report.view(Request(state | {"report": part})))


def test_a_click_on_the_objective_releases_the_speed_that_it_sets(state):
    click = panels.view(Request(state))["objective-figure"]["layout"]["meta"]["click"]
    (lock,) = click["also"]
    assert lock == ("hold.decay" if state["model"] == "afns" else "hold.kappa1")


def test_it_is_compared_and_studied(state):
    line_up = {"compare.models": f"vasicek,{state['model']}", "compare.methods": "curve-first"}
    for part in ("models", "forecasts"):
        asked = state | line_up | {"compare.part": part, "compare.refit": "5"}
        shown = text(compare.view(Request(asked)))
        assert f"{MODELS[state['model']].title} (Curves first)" in shown
        assert "Left out" not in shown
    sampling = {"study.part": "estimators", "study.samples": "2", "study.years": "2"}
    shown = text(results_view(Request(state | sampling)))
    assert "Download the summary" in shown
    assert "could not be fitted" not in shown

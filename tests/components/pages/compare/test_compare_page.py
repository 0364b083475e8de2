"""The Compare page's views, called with a state."""

import csv
import io
import json

import pytest
from plotly.io.json import to_json_plotly

from components.background.jobs import Pending
from components.pages.compare import fields, forecasts, models, results, setup
from components.server.channels import Request
from components.server.services import services
from components.state.fields import state_of
from components.state.fitting import calibration
from engine import InputError
from engine.data import NamedFile
from tests.rate_files import undated_file

QUICK = "compare.models=vasicek&from=1980-01-01"


def shown(state, before=None):
    """All that the browser would be sent."""
    request = Request(state_of(state), before and state_of(before))
    sent = to_json_plotly([setup.view(request), results.view(request)])
    return json.dumps(json.loads(sent), ensure_ascii=False)


def test_every_row_is_the_fit_that_its_link_gives_the_workbench(in_background):
    # With no data named, the Workbench's convergence model selects the simulated pair.
    state = state_of(
        "model=convergence&to=2040-05-31&tenors=3M,12M&dt=1/250&hold.b=1"
        "&compare.models=vasicek,convergence"
    )
    rows = models.result(state).rows
    assert len(rows) == 4
    for row in rows:
        changes = fields.workbench_changes(state, row.candidate.Model.key, row.candidate.method)
        fit = calibration({key: value for key, value in changes.items() if value})
        assert (fit.model, fit.rmse) == (row.fit.model, pytest.approx(row.rmse))
    assert "Not market data" in shown(state)
    assert "Bribor-like (simulated)" in models.CSV.build(state)


def test_likelihoods_of_different_data_are_told_apart(in_background):
    text = shown(f"{QUICK}&compare.methods=mle,ols,hjm-constant")
    assert "the likelihood of the 1M bill's prices" in text
    assert "cannot be compared across them" in text


@pytest.mark.parametrize("part", fields.PART.options)
def test_a_series_without_dates_gets_every_comparison(in_background, part):
    upload = services().uploads.save([NamedFile(*undated_file())])
    text = shown({"data": upload.id, "data.dt": "1/12", "compare.part": part})
    assert '"id": "verdict"' in text
    assert "Vasicek (Maximum likelihood)" in text


def test_stability_shows_a_price_of_risk_only_where_curves_were_fitted(in_background):
    state = "compare.part=stability&from=1980-01-01"
    assert "λ, market price of risk" in shown(state)
    assert "λ, market price of risk" not in shown(f"{state}&method=mle")


def test_options_brought_from_the_workbench_are_in_sight():
    def unfolded(query):
        parts = setup.view(Request(state_of(query)))["compare-setup"]
        return [part.children[0].children for part in parts if getattr(part, "open", False)]

    assert unfolded("") == []
    assert unfolded("sigma_from=curves") == ["Fit options"]


def test_the_downloads_hold_the_scores_and_every_forecast(in_background):
    state = state_of(f"{QUICK}&compare.horizons=1Y&compare.methods=mle&tenors=5Y")
    scores = list(csv.DictReader(io.StringIO(forecasts.CSV.build(state))))
    every = list(csv.DictReader(io.StringIO(forecasts.EVERY.build(state))))
    assert len(scores) == 2
    for score in scores:
        own = [line for line in every if line["name"] == score["name"]]
        errors = [abs(float(line["forecast"]) - float(line["actual"])) for line in own]
        assert float(score["imae"]) == pytest.approx(sum(errors) / len(errors))


@pytest.mark.parametrize(
    ("query", "key"),
    [
        ("compare.models=none", "compare.models"),
        ("compare.methods=guess", "compare.methods"),
        ("compare.part=stability&compare.by=rolling&compare.years=60", "compare.years"),
        ("compare.part=stability&model=cir&compare.by=quarter", "compare.by"),
        ("compare.part=forecasts&compare.horizons=1W", "compare.horizons"),
        ("compare.part=forecasts&compare.horizons=none", "compare.horizons"),
        ("compare.part=forecasts&compare.start=2020-01-01", "compare.start"),
        ("compare.part=forecasts&compare.refit=0.01", "compare.refit"),
        ("compare.part=forecasts&compare.seed=1.5", "compare.seed"),
    ],
)
def test_a_bad_setting_is_refused_by_its_control_before_any_run(query, key):
    with pytest.raises(InputError) as refusal:
        shown(query, before=query)
    assert refusal.value.argument == key
    assert f'"data-problem":"{key}"' in to_json_plotly(setup.view(Request(state_of(query))))


def test_the_last_result_stays_during_a_run_unless_it_answers_another_question():
    with pytest.raises(Pending):
        shown("to=1960-01-01", before="to=1961-01-01")
    assert "when its run has finished" in shown("to=1960-01-01", before="data=simulated-prorok")

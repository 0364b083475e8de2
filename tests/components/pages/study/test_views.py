"""The Study page's views, without a browser."""

import csv
import json

import pytest
from plotly.io.json import to_json_plotly

from components.background.jobs import JOBS, Pending
from components.pages.study import bills, estimators, euler
from components.pages.study.layout import PARTS, controls_view, results_view
from components.server.channels import Request
from engine import InputError
from engine.models.registry import MODELS
from engine.studies import BillExperiment

SMALL = {"study.dates": "12", "study.test_dates": "2", "study.bills": "4,13,26", "study.runs": "4"}
SAMPLING = {"study.part": "estimators", "study.samples": "3", "study.years": "2"}
# Without curves nothing is fitted slowly, and a model that needs them takes its defaults.
HISTORY = {"data": "simulated-prorok"}


def shown(state):
    """The results as text, once the jobs that they wait for have run."""
    while True:
        try:
            outputs = results_view(Request(dict(state)))
        except Pending as pending:
            JOBS[pending.order["name"]].run(pending.order["state"], lambda *_: None)
        else:
            text = json.dumps(json.loads(to_json_plotly(outputs)), ensure_ascii=False)
            return text.replace("\N{NO-BREAK SPACE}", " ")


def test_the_default_page_is_the_engines_default_experiment():
    assert bills.design({}) == BillExperiment()


def test_the_truth_is_typed_in_the_pages_units_and_the_file_has_the_engines_numbers():
    state = SMALL | {"study.theta": "6", "study.noise": "3", "study.spacing": "monthly"}
    assert "θ = 6.000%" in shown(state)
    direct = BillExperiment(
        BillExperiment().truth.with_values(theta=0.06),
        dates=12,
        test_dates=2,
        dt=1 / 12,
        bills=[4 / 52, 0.25, 0.5],
        noise=3e-4,
        runs=4,
    ).run()
    rows = list(csv.DictReader(bills.RANKING.build(state).splitlines()))
    assert {r["route"]: float(r["irmse"]) for r in rows} == pytest.approx(
        dict(direct.table["irmse"])
    )
    assert all(row["source"].startswith("simulated") for row in rows)
    assert len(bills.EACH_RUN.build(state).splitlines()) == 1 + len(direct.runs)


def test_a_ranking_within_noise_says_so():
    text = shown(SMALL | {"study.predict": "past"})
    assert "within Monte Carlo noise" in text
    assert "The true parameters themselves" in text


@pytest.mark.parametrize(
    ("state", "key", "words"),
    [
        ({"study.runs": "100000"}, "study.runs", "past the limit of 5,000 runs"),
        ({"study.sigma": "0"}, "study.sigma", "above 0"),
        ({"study.bills": "4,13"}, "study.bills", "there are 2"),
        (SAMPLING | {"study.samples": "100000"}, "study.samples", "past the limit"),
        (SAMPLING | {"study.methods": "none"}, "study.methods", "Tick at least one"),
        (SAMPLING | {"study.methods": "guess"}, "study.methods", "must be one of"),
        (SAMPLING | {"study.years": "none"}, "study.years", "Tick at least one"),
        ({"study.part": "euler", "study.paths": "1e8", "model": "cir"}, "study.paths", "at most"),
        (
            {"study.part": "euler", "study.horizon": "50", "kappa": "-20"},
            "study.horizon",
            "shorter",
        ),
    ],
)
def test_bad_settings_are_refused_beside_their_control(state, key, words):
    with pytest.raises(InputError, match=words) as raised:
        shown(HISTORY | state)
    assert raised.value.argument == key


@pytest.mark.parametrize("model", MODELS)
def test_every_model_has_controls_and_an_euler_study(model):
    for part in PARTS:
        outputs = controls_view(Request({"model": model, "study.part": part}))
        assert [key for key in PARTS if not outputs[f"study-{key}-part"]] == [part]
    state = HISTORY | {"model": model, "study.part": "euler"}
    state |= {"study.paths": "200", "study.steps": "4"}
    assert "Simulated" in shown(state)
    assert len(euler.ERRORS.build(state).splitlines()) == 1 + 3 * 3


def test_the_estimators_are_those_of_the_workbenchs_sliders():
    state = SAMPLING | {"kappa": "0.75", "study.methods": "ols", "study.parameter": "kappa"}
    text = shown(state)
    assert "truly 0.7500" in text
    assert "then moved on the Workbench" in text
    assert "Least squares (OLS), corrected" in text
    assert "(OLS), corrected" not in shown(state | {"study.parameter": "sigma"})
    rows = csv.DictReader(estimators.SUMMARY.build(state).splitlines())
    assert {row["truth"] for row in rows if row["parameter"] == "kappa"} == {"0.75"}


def test_estimators_ticked_for_another_model_give_way():
    state = HISTORY | SAMPLING | {"model": "cir", "study.methods": "ols,mle"}
    assert estimators.design(state).methods == ("mle",)


def test_a_slow_study_waits_to_be_asked():
    text = shown(HISTORY | {"model": "fong-vasicek", "study.part": "estimators"})
    assert "has not started" in text
    assert "study.samples" in text


def test_a_study_in_which_no_run_is_fitted_gives_the_reason():
    state = HISTORY | SAMPLING | {"model": "cir", "r0": "0", "study.methods": "mle"}
    assert "3 of 3 runs could not be fitted. CIR needs positive rates" in shown(state)


@pytest.mark.parametrize(
    ("state", "origin"),
    [
        ({"from": "1967-01-01", "to": "1976-12-31"}, "1946–1991 (1967-01-31 to 1976-12-31)."),
        ({"data": "none", "kappa": "2"}, "as set on the Workbench, without data."),
        (HISTORY | {"model": "two-factor-vasicek"}, "cannot be fitted: Two-factor Vasicek is"),
    ],
)
def test_a_study_says_where_its_truth_comes_from(state, origin):
    assert origin in shown(state | {"study.part": "euler", "study.steps": "4"})

"""The recommended fit on the Workbench: its options, verdict, forecast band and downloads."""

import json

import numpy as np
import pytest

import engine
from app import server
from components.pages.compare import fields as compare_fields
from components.pages.compare import forecasts, models, stability
from components.pages.study import estimators
from components.pages.workbench import exports, panels, setup, verdict
from components.server.channels import Request
from components.server.services import services
from components.state.fitting import calibrated, current
from components.state.start import START
from engine.data import NamedFile
from tests.components.pages.shown import words
from tests.components.pages.workbench.test_panels import named, values


def menus(node):
    """Each dropdown's value, by its URL key."""
    if isinstance(node, list):
        return {key: value for part in node for key, value in menus(part).items()}
    parts = (part for part in node._traverse() if type(part).__name__ == "Dropdown")
    return {part.id["control"]: part.value for part in parts}


def test_sigma_from_is_offered_only_where_it_acts():
    for method, offered in ("recommended", False), ("curve-first", True), ("kalman", False):
        shown = menus(setup.view(Request({"method": method}))["setup"])
        assert ("sigma_from" in shown) == offered


@pytest.mark.parametrize(("method", "tenor"), [("recommended", "3M"), ("curve-first", "1M")])
def test_the_short_rate_menu_shows_the_tenor_that_is_used(method, tenor):
    rates = engine.load_example().rates[["1M", "3M", "12M", "5Y"]].copy()
    rates.iloc[:400, 0] = np.nan
    upload = services().uploads.save([NamedFile("late.csv", (100 * rates).to_csv().encode())])
    state = {"data": upload.id, "method": method}
    assert menus(setup.view(Request(state))["setup"])["short"] == tenor
    assert current(state).fit.options["short"] == tenor


@pytest.mark.parametrize("horizon", [0.3, 7.0, 50.0])
def test_the_dashed_band_is_the_engines_forecast(horizon):
    state = START | {"short": "12M", "horizon": str(horizon)}
    shown, fit = panels.view(Request(state)), current(state).fit
    low, high = values(named(shown["paths-figure"], "Forecast")).reshape(2, -1)[:, :-1]
    last = engine.load_example().rates["12M"].loc[: START["to"]].iloc[-1]
    assert low[0] == high[0] == pytest.approx(100 * last)
    assert [low[-1], high[-1]] == pytest.approx(
        100 * fit.forecast(horizon).ppf([0.05, 0.95]), abs=0.01
    )
    assert "forecast of the 12M quote" in shown["paths-caption"]


@pytest.mark.parametrize(
    "change", [{"sigma": "0.03"}, {"shifted": "1"}, {"measure": "risk-neutral"}]
)
def test_the_band_is_drawn_only_around_the_fits_own_real_world_paths(change):
    shown = panels.view(Request(START | change))
    assert "Forecast" not in [trace["name"] for trace in shown["paths-figure"]["data"]]
    assert "forecast" not in shown["paths-caption"]


def test_the_verdict_has_every_grade_and_reason_and_follows_the_matching():
    fit = current(START).fit
    text = words(verdict.view(Request(START))["fit-verdict"])
    for use, found in fit.verdict.items():
        assert f"{found.grade} for {use}" in text
        assert all(reason in text for reason in found.reasons)
    matched = words(verdict.view(Request(START | {"shifted": "1"}))["fit-verdict"])
    assert f"{fit.verdict_when_matched.grade} for prices" in matched
    assert not verdict.view(Request({"data": "gone"}))["fit-verdict"]


def test_progress_goes_on_after_the_search_and_the_verdict_is_kept_with_the_fit():
    told = []
    fit, _ = calibrated.compute(START | {"model": "cir"}, lambda *report: told.append(report))
    assert told[-1][0] < 1
    assert "Refitting along the objective" in [text for _, text in told]
    assert {"scan", "verdict"} <= set(vars(fit))


def test_the_downloads_and_the_script_carry_the_reading_and_the_verdict():
    query = "method=recommended&short_as=instantaneous&data.convention=annual"
    state = dict(pair.split("=") for pair in query.split("&"))
    client, fit = server.test_client(), current(state).fit
    report = json.loads(client.get(f"/download/fit.json?{query}").text)
    assert report["about"]["convention"] == "annual"
    assert report["options"]["short_as"] == "instantaneous"
    grade = fit.verdict["prices"].grade
    assert report["verdict"]["prices"]["grade"] == grade
    assert f"verdict,prices,{grade}" in client.get(f"/download/fit.csv?{query}").text
    script, names = exports.script(state, fit), {}
    exec(script, names)
    assert names["fit"].model == fit.model
    assert "sigma_from" not in script


def test_compare_and_study_lead_with_it_in_a_new_visit_only():
    def lineup(state):
        return compare_fields.lineup(compare_fields.with_lineup_named(state)).methods

    assert lineup({}) == ("curve-first", "likelihood-first")
    assert lineup(START) == lineup(START | {"method": "mle"}) == ("recommended", *lineup({}))
    assert lineup(START | {"compare.methods": "mle"}) == ("mle",)
    usual = estimators.design({}).methods
    assert "recommended" not in usual
    assert list(estimators.design(START).methods) == ["recommended", *usual]


def test_compare_shows_the_grades_and_the_bands_scores(in_background):
    state = START | {"compare.models": "vasicek", "from": "1970-01-01"}
    for part, fits in (
        (models, [row.fit for row in models.result(state).rows]),
        (stability, [window.fit for window in stability.result(state).windows]),
    ):
        text = words(part.show(state))
        assert all(" ".join(j.grade for j in fit.verdict.values()) in text for fit in fits)
    assert f"{1e4 * forecasts.result(state).scores[0].band_score:.0f}" in words(
        forecasts.show(state)
    )
    assert {"short_coverage", "band_score"} <= set(forecasts.result(state).table)

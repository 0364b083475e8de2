"""Today's curve, and the Market page's views, called with a state. Quotes here are made up."""

import json

import numpy as np
import pytest

import engine
from app import server
from components.pages.market import answer, model_panels, setup
from components.pages.price.model_summary import model_summary, reach
from components.pages.workbench import panels, verdict
from components.server.channels import Request
from components.server.services import services
from components.state.curves import todays_curve
from components.state.fitting import current
from components.ui.uploader import ACCEPTORS
from engine.data import NamedFile
from engine.models.registry import MODELS
from tests.components.pages.shown import words
from tests.shared_files import publisher_file

SPOT = "Maturity,Spot\n6M,2%\n1Y,2.5%\n2Y,3%\n3Y,3.5%\n5Y,4%\n7Y,4.2%\n40Y,3.9%\n"
PAR = "Date,6M,1Y,2Y,5Y,10Y,30Y\n" + "".join(
    f"2024-01-{day},5.{day},4.8,4.{day},3.9,4.{day + 10},4.3\n" for day in range(10, 20)
)


def accept(slot, text, name="today.csv"):
    return ACCEPTORS[slot]([NamedFile(name, text.encode())])


def with_curve(text=SPOT, name="today.csv", **keys):
    return accept("curve", text, name)["changes"] | keys


def par_price(model, coupon, years):
    factors = model.discount(np.arange(1, 2 * years + 1) / 2)
    return 100 * (coupon / 2 * factors.sum() + factors[-1])


def test_the_matched_model_prices_the_last_dates_par_bonds_at_par():
    state = accept("data", PAR)["changes"] | {"data.convention": "par", "shifted": "1"}
    model = current(state).model
    for coupon, years in (0.0419, 2), (0.039, 5), (0.0429, 10), (0.043, 30):
        assert par_price(model, coupon, years) == pytest.approx(100, abs=1e-8)
    earlier = current(state | {"to": "2024-01-17"}).model
    assert par_price(earlier, 0.0427, 10) == pytest.approx(100, abs=1e-8)


def test_the_ten_year_treasury_prices_at_par():
    path = publisher_file("files/us_h15_daily_cmt_1962_2024.csv")
    state = ACCEPTORS["data"]([NamedFile(path.name, path.read_bytes())])["changes"]
    state |= {"data.convention": "auto", "from": "2023-01-01", "to": "2024-01-30", "shifted": "1"}
    coupon = engine.read_rates(path).rates.loc["2024-01-30", "10Y"]
    assert par_price(current(state).model, coupon, 10) == pytest.approx(100, abs=1e-8)


def test_a_history_gives_the_parameters_and_a_separate_curve_todays_prices():
    now = current(with_curve(name="=a,b.csv", shifted="1"))
    assert now.model.base == current({}).model
    assert now.model.yields([1, 40]) == pytest.approx([0.025, 0.039])
    assert reach(now) == 40
    said = words(model_summary(now))
    assert "Today's curve: '=a,b.csv'" in said
    assert "taken as today" not in said


def test_the_workbench_and_the_scenario_files_name_the_curve():
    state = with_curve(name="=a,b.csv", shifted="1")
    assert "'=a,b.csv'" in words(panels.view(Request(state))["model-notes"])
    asked = state | {"price.scenarios.paths": "10"}
    text = (
        server.test_client().get("/download/scenarios.csv", query_string=asked, buffered=True).text
    )
    assert "# market curve: '=a,b.csv'; it passes through 7 quotes up to 40 y" in text


def test_each_kind_of_curve():
    state = with_curve()
    smooth = todays_curve(state | {"curve_kind": "svensson"}).curve
    assert 0 < smooth.rmse < 0.001
    state |= {"curve_kind": "smith-wilson", "curve_ufr": "5", "curve_llp": "7"}
    market = todays_curve(state)
    assert (market.reach, market.curve.yields(7)) == (7, pytest.approx(0.042))
    assert market.curve.forwards(150) == pytest.approx(np.log(1.05), abs=1e-5)
    with pytest.raises(engine.InputError, match="before the first quote") as refusal:
        answer.view(Request(state | {"curve_llp": "0.1"}))
    assert refusal.value.argument == "curve_llp"


def test_a_removed_curve_does_not_live_on():
    result = accept("curve", SPOT)
    todays_curve(result["changes"])
    services().uploads.remove(result["receipt"]["id"], result["receipt"]["removal_token"])
    with pytest.raises(engine.InputError, match="removed it"):
        todays_curve(result["changes"])


def test_a_last_date_with_gaps_is_warned_of():
    state = accept("data", f"{PAR}2024-01-20,5.2,,,,,\n")["changes"]
    assert "30Y, unlike the one before" in words(answer.view(Request(state))["market-answer"])


def test_data_without_tenors_have_no_curve():
    state = accept("data", "Date,Rate\n2024-01-10,3.1\n2024-01-11,3.2\n")["changes"]
    assert "Paste or upload a curve" in words(answer.view(Request(state))["market-answer"])


def test_a_series_without_a_tenor_can_be_matched_to_a_separate_curve():
    days = "".join(f"2024-01-{day},3.{day % 7}\n" for day in range(10, 31))
    state = accept("data", f"Date,Rate\n{days}")["changes"] | with_curve(shifted="1")
    assert "for prices" in words(list(verdict.view(Request(state)).values())).lower()
    assert "Hull–White" in words(panels.view(Request(state))["summary"])


def test_an_unsettled_curve_is_never_replaced_by_another():
    state = with_curve(f"{SPOT}5Y,4.1%\n", shifted="1")
    assert "Keep one" in words(setup.view(Request(state))["market-setup"])
    with pytest.raises(engine.InputError, match="The Market page can settle this"):
        current(state)
    assert current(state | {"curve.duplicates": "last"}).model.yields(5) == pytest.approx(0.041)


@pytest.mark.parametrize("slot", ["data", "euro"])
@pytest.mark.parametrize("text", [SPOT, "Date,1Y,5Y\n2024-01-30,2.1,2.8\n"])
def test_a_curve_dropped_on_a_history_leads_to_the_market_page(slot, text):
    result = accept(slot, text)
    assert "changes" not in result
    assert result["destination"] == {
        "path": "market",
        "changes": {"curve": result["receipt"]["id"], "market": "curve"},
    }


def test_the_drift_is_hull_and_whites():
    """θ(t) = f′ + a f + σ²(1 − e^(−2at)) / 2a, whatever Vasicek's own level and price of risk."""
    curve = engine.fit_svensson([1, 3, 5, 10], [0.02, 0.028, 0.031, 0.033])
    model = engine.Shifted(engine.Vasicek(kappa=0.2, theta=0.07, sigma=0.015, lam=-0.3), curve)
    t = (np.arange(10_000) + 0.5) / 1000
    slope = (curve.forwards(t + 1e-5) - curve.forwards(t - 1e-5)) / 2e-5
    theta = slope + 0.2 * curve.forwards(t) + 0.015**2 * -np.expm1(-0.4 * t) / 0.4
    yearly = pytest.approx(theta.reshape(10, -1).mean(axis=1), abs=1e-7)
    assert model_panels.matching_drift(model, np.arange(11.0)) == (yearly, 0.2)


def test_the_fit_to_the_curve_holds_the_workbenchs_volatility():
    state = with_curve(SPOT.removesuffix("40Y,3.9%\n"), sigma="0.01")
    said = words(model_panels.fit_view(Request(state))["market-fit"])
    assert "0.6933" in said
    assert "4.936" in said
    assert "cannot tell expected rates from risk premia" in said


@pytest.mark.parametrize("model", MODELS)
def test_every_model_has_a_drift_and_a_fit_or_a_reason(model, in_background):
    state = with_curve(model=model, curve_fit="1", data="none")
    assert model_panels.drift_view(Request(state))["market-drift-figure"]["data"]
    said = words(model_panels.fit_view(Request(state))["market-fit"])
    assert "(RMSE) of the curve" in said or "describes two markets" in said


@pytest.mark.parametrize("folder", ["market", "small"])
def test_publishers_curves_are_shown(folder):
    entries = json.loads(publisher_file(f"{folder}/expected.json").read_text())
    curves = {name: entry["curve"] for name, entry in entries.items() if "curve" in entry}
    assert curves
    for name, known in curves.items():
        file = NamedFile(name, publisher_file(f"{folder}/{name}").read_bytes())
        state = ACCEPTORS["data"]([file])["destination"]["changes"]
        for keyword, value in known["options"].items():
            state[f"curve.{keyword}"] = value if isinstance(value, str) else ",".join(value)
        expected = pytest.approx(
            known.get("yield", known.get("yield_10y")), abs=known["within_bp"] / 1e4
        )
        assert todays_curve(state).curve.yields(known.get("at", 10)) == expected
        for kind in "exact", "svensson", "smith-wilson":
            request = Request(state | {"curve_kind": kind})
            assert name in words(answer.view(request)["market-answer"])
            assert "Quote convention" in words(setup.view(request)["market-setup"])
            assert model_panels.drift_view(request)["market-drift-figure"]["data"]

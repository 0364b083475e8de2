"""The curves panel's split of a yield into the expected short rate and the term premium."""

import numpy as np
import pytest

import engine
from components.pages.workbench import premium_view
from engine.models.registry import MODELS
from tests.components.pages.workbench.test_panels import draw, values
from tests.engine.models.drawing import slider_positions

LINES = ("Yield", "Expected short rate", "Term premium")


def split(query):
    """Today's lines and the history's, as {name: percent} with their "x"; and the caption."""
    shown = draw({**query, "curves": "premium", "paths": "20"})
    today, past = {}, {}
    for trace in shown["curves-figure"]["data"]:
        side = past if trace.get("xaxis") == "x2" else today
        side |= {"x": values(trace, "x"), trace["name"]: values(trace)}
    return today, past, shown["curves-caption"]


def test_vasiceks_split_is_the_textbooks_and_follows_the_sliders():
    kappa, theta, sigma, lam = 0.3, 0.05, 0.02, -0.4
    sliders = {"kappa": "0.3", "theta": "0.05", "sigma": "0.02", "lam": "-0.4"}
    today, past, caption = split(sliders | {"short_as": "instantaneous"})

    def textbook(rate, tau):
        weight = -np.expm1(-kappa * tau) / (kappa * tau)
        risk = -(lam * sigma / kappa + sigma**2 / (2 * kappa**2)) * (1 - weight)
        premium = risk + sigma**2 * tau * weight**2 / (4 * kappa)
        expected = theta + (rate - theta) * weight
        return np.broadcast_arrays(100 * (expected + premium), 100 * expected, 100 * premium)

    short = engine.load_example().rates["1M"]
    for name, line in zip(LINES, textbook(short.iloc[-1], today["x"][1:]), strict=True):
        np.testing.assert_allclose(today[name][1:], line, rtol=1e-5)
    days = past["x"].astype("datetime64[ms]").astype("datetime64[D]")
    assert len(days) == premium_view.MOST_DATES < len(short)
    assert list(days[[0, -1]]) == list(short.index[[0, -1]])
    for name, line in zip(LINES, textbook(short[days].to_numpy(), 10), strict=True):
        np.testing.assert_allclose(past[name], line, rtol=1e-5)
    total, expected, premium = textbook(short.iloc[-1], 10)
    figures = f"10 y: yield {total:.2f}%, expected {expected:.2f}%, premium {100 * premium:.0f} bp"
    assert figures in caption
    assert "no price of risk" not in caption


def test_matching_the_market_moves_todays_yield_and_not_the_premium():
    own, own_past, _ = split({})
    matched, past, caption = split({"shifted": "1"})
    market = 100 * engine.load_example().rates["10Y"].iloc[-1]
    assert abs(matched["Yield"][-1] - market) < 0.05 < abs(own["Yield"][-1] - market)
    np.testing.assert_allclose(matched["Term premium"], own["Term premium"], atol=1e-5)
    np.testing.assert_array_equal(past["Yield"], own_past["Yield"])
    assert "unmatched" in caption


def test_a_convergence_model_splits_its_longest_domestic_yield():
    today, past, caption = split({"model": "convergence"})
    assert "Today at 1 y, domestic" in caption
    assert [past[name][-1] for name in LINES] == pytest.approx([today[name][-1] for name in LINES])
    market = 100 * engine.load_example("simulated-bribor").rates["12M"].iloc[-1]
    assert today["Yield"][-1] == pytest.approx(market, abs=0.05)


def test_without_a_price_of_risk_the_premium_is_convexity_and_the_caption_says_so():
    today, past, caption = split({"data": "simulated-prorok"})
    assert "no price of risk" in caption
    assert (today["Term premium"][1:] < 0).all()
    assert (past["Term premium"] < 0).all()


@pytest.mark.parametrize("key", MODELS)
def test_every_model_has_the_view_without_a_fit(key):
    model, unfitted = MODELS[key](), {"model": key, "data": "none"}
    today, past, _ = split(unfitted)
    assert not past
    assert today["Yield"][-1] == pytest.approx(100 * model.yields(30), rel=1e-5)
    assert today["Expected short rate"][0] == pytest.approx(today["Yield"][0], rel=1e-5)
    for moved in slider_positions(MODELS[key], 3, seed=2):
        *_, caption = split(unfitted | {name: str(x) for name, x in moved.values().items()})
        assert "Today at 10 y" in caption or "no finite yield" in caption
        assert "—" not in caption

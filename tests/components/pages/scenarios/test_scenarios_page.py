"""The Scenarios page's views and its downloads, called with a state."""

import base64
import io

import numpy as np
import pandas as pd
import pytest

import engine
from app import server
from components.pages.scenarios import answer, fan_panels, runs, setup
from components.pages.scenarios.fields import scenarios
from components.pages.scenarios.layout import PARTS
from components.server.channels import Request
from components.state.fields import state_of
from components.state.fitting import current
from engine.models.registry import MODELS
from tests.components.pages.shown import words


def state(query="", **terms):
    return state_of(query) | {f"price.scenarios.{name}": str(v) for name, v in terms.items()}


def show(part, query="", **terms):
    return part.view(Request(state(query, **terms)))


def said(query="", **terms):
    return words(show(answer, query, **terms)["scenarios-answer"])


def download(name, query="", **terms):
    address, asked = f"/download/{name}.csv", state(query, **terms)
    return server.test_client().get(address, query_string=asked, buffered=True).text


def read(text):
    return pd.read_csv(io.StringIO(text), comment="#")


def drawn(trace):
    return np.frombuffer(base64.b64decode(trace["y"]["bdata"]), "<f4")


def test_it_opens_on_its_answer_and_says_which_curve_that_is_about():
    request = Request({})
    text = words(answer.view(request)["scenarios-answer"])
    assert request.pending is None
    assert text.startswith("Passed: 1,000 Vasicek paths over 10 y in monthly steps reprice the mod")
    assert "Match the market curve" in text
    assert "Hull–White paths over 10 y in monthly steps reprice the market" in said("shifted=1")


@pytest.mark.parametrize("key", MODELS)
def test_every_model_fills_the_page(key, in_background):
    terms = {"horizon": 1, "frequency": "quarterly", "paths": 20, "antithetic": 1, "adjusted": 1}
    for part in PARTS:
        outputs = part.CHANNEL.view(Request(state(f"data=none&model={key}", **terms)))
        assert set(outputs) == set(part.CHANNEL.outputs)
        assert all(value["data"] for name, value in outputs.items() if name.endswith("figure"))


def test_a_frequency_keeps_the_steps_length_and_a_released_link_their_number():
    assert scenarios(state(horizon=60, frequency="monthly")).steps == 720
    assert scenarios(state(horizon="7/12", frequency="monthly")).steps == 7
    assert scenarios(state(horizon=60)).steps == 120
    assert scenarios(state(horizon=60, steps=7)).steps == 7
    assert "120 in all" in str(show(setup, horizon=60)["scenarios-setup"])
    assert "in all" not in str(show(setup, horizon=30)["scenarios-setup"])


def test_tenors_are_read_as_typed():
    assert scenarios(state(tenors="1/4; 2, 30")).tenors == (0.25, 2, 30)
    assert scenarios(state(tenors="none")).tenors == ()


@pytest.mark.parametrize(
    ("terms", "name", "sentence"),
    [
        ({"paths": "1e6"}, "paths", "at most 20,833 paths"),
        ({"steps": 3000}, "steps", "this server's limit"),
        ({"tenors": "1,0"}, "tenors", "later than today"),
        ({"horizon": 2.5, "frequency": "yearly"}, "horizon", "Use 3 years"),
        ({"frequency": "daily"}, "frequency", "monthly, quarterly, yearly"),
        ({"paths": 101, "antithetic": 1}, "paths", "Use 102 paths"),
        ({"measure": "real", "adjusted": 1}, "adjusted", "risk-neutral"),
        ({"fan": 101}, "fan", "0 to 100 years"),
    ],
)
def test_bad_input_is_refused_at_its_field(terms, name, sentence):
    with pytest.raises(engine.InputError, match=sentence) as refusal:
        show(answer, **terms)
    assert refusal.value.argument == f"price.scenarios.{name}"


def test_the_downloads_keep_to_the_limits_whatever_the_link_says():
    for name in "scenarios", "scenarios-wide", "martingale-test":
        assert "this server's limit" in download(name, paths=100_000)
    fast = "data=none&model=cir&kappa=100"
    assert "this server's limit" in download("scenarios", fast, paths=20_000, horizon=30)


def test_the_downloads_hold_the_paths_that_the_page_shows():
    query, terms = "shifted=1", {"paths": 200, "steps": 10, "seed": 9, "antithetic": 1, "fan": 5}
    long, wide, test = (
        download(name, query, **terms)
        for name in ("scenarios", "scenarios-wide", "martingale-test")
    )
    for text in long, wide, test:
        assert "# model: Hull–White" in text
        assert "# seed: 9" in text
    by_time = read(long).groupby("time")
    means = by_time.discount_factor.mean().to_numpy()[1:]
    figure = show(answer, query, **terms)["scenarios-test-figure"]
    assert drawn(figure["data"][1]) == pytest.approx(means, rel=1e-6)
    assert read(test).mean_discount_factor.to_numpy() == pytest.approx(means)
    rows = read(wide).query("variable == 'discount_factor'")
    assert rows.iloc[:, 3:].mean().to_numpy() == pytest.approx(means)
    fans = show(fan_panels, query, **terms)
    for name, column in zip(fan_panels.FIGURES, ("short_rate", "yield_5y"), strict=True):
        medians = 100 * by_time[column].median().to_numpy()
        assert drawn(fans[name]["data"][-1]) == pytest.approx(medians, rel=1e-6)


def test_the_file_is_streamed():
    with server.test_client().get("/download/scenarios.csv?price.scenarios.paths=2") as response:
        assert "Content-Length" not in response.headers
        assert response.text.endswith("# end: 242 rows\n")


def test_an_adjusted_set_reports_the_test_before_it_and_its_size():
    text = said(adjusted=1, paths=100)
    assert "before their adjustment" in text
    assert "could not fail. The adjustment moves the set's zero curve by up to" in text


def test_a_pass_that_is_far_from_the_curve_says_so():
    text = said("shifted=1&kappa=0.01&sigma=0.02", horizon=80)
    assert text.startswith("Passed")
    assert "Sampling error is large. The paths value the bond of 80 y at" in text
    assert "Sampling error is large" not in said("shifted=1")


def test_a_failure_leads_the_page_and_is_marked(in_background):
    shown = show(answer, "data=none&model=convergence-ckls&sigma_e=0.5&lam_e=2&r_e=0.005")
    assert words(shown["scenarios-answer"]).startswith("Failed")
    assert shown["scenarios-test-figure"]["data"][-1]["name"] == "Outside"


def test_the_download_does_not_wait_for_a_long_test():
    request = Request(state(paths=20_000))
    text = words(answer.view(request)["scenarios-answer"])
    assert request.pending.order["name"] == runs.martingale.name
    assert "have not been tested" in text
    assert "Download scenarios" in text


def test_warnings_stand_on_the_page_and_in_the_file():
    query = "kappa=1&theta=-0.1"
    assert "to a mean of" not in said(query, paths=2)
    real = said(query, paths=2, measure="real")
    assert "mean of −10.0% in 10 y" in real
    assert "the martingale test does not apply" in real
    text = download("scenarios", query, paths=2, measure="real", horizon=40)
    assert "# warning: These real-world paths" in text
    assert "# warning: The market yields in use end at 10 y" in text


@pytest.mark.parametrize(("measure", "use"), [("risk-neutral", "prices"), ("real", "forecasts")])
def test_scenarios_carry_the_grade_for_their_use(measure, use):
    grade = f"fit is {current({}).fit.verdict[use].grade} for {use}"
    assert grade in said(paths=2, measure=measure)
    assert f"# verdict: the {grade}." in download("scenarios", paths=2, measure=measure)

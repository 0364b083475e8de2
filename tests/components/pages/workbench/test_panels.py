"""The Workbench's views, called as the browser would call them."""

import base64

import numpy as np
import pytest
from plotly.io.json import to_json_plotly

import engine
from components.figures import style
from components.pages.workbench import fields, panels, structure
from components.pages.workbench.density_panel import below_zero
from components.server.channels import Request
from components.state.fields import Number, state_of
from components.state.keys import FIT_KEYS, PARAMETER_KEYS
from engine.models.registry import MODELS
from tests.engine.models.drawing import slider_positions


def draw(query):
    return panels.view(Request(state_of(query)))


def values(trace, axis="y"):
    return np.frombuffer(base64.b64decode(trace[axis]["bdata"]), "<f4").astype(float)


def named(figure, name):
    return next(trace for trace in figure["data"] if trace["name"] == name)


def test_the_panels_show_the_engines_numbers():
    panel = engine.load_example()
    fit = engine.calibrate(engine.Vasicek, panel, sigma_from="history", short_as="instantaneous")
    model = fit.model.with_values(kappa=0.4)
    shown = draw("kappa=0.4&date=1981-06-15&paths=5,000&short_as=instantaneous")

    curve = named(shown["curves-figure"], "Model")
    then = model.with_values(r0=panel.rates.loc["1981-05-31", "1M"])
    np.testing.assert_allclose(values(curve), 100 * then.yields(values(curve, "x")), rtol=1e-6)
    market = values(named(shown["curves-figure"], "Market"))
    np.testing.assert_allclose(market, 100 * panel.rates.loc["1981-05-31"].iloc[1:], rtol=1e-6)

    law, density = model.law(5), named(shown["densities-figure"], "In 5 y")
    np.testing.assert_allclose(
        values(density), law.pdf(values(density, "x") / 100) / 100, rtol=2e-3
    )
    mean = values(named(shown["paths-figure"], "Mean"))
    assert mean[0] == pytest.approx(values(named(shown["paths-figure"], "History"))[-1])
    assert mean[-1] / 100 == pytest.approx(law.mean(), abs=4 * law.std() / np.sqrt(5000))

    days = [model.with_values(r0=r).yields(panel.tenors[1:]) for r in panel.rates["1M"]]
    objective = np.mean((np.array(days) - panel.rates.iloc[:, 1:].to_numpy()) ** 2)
    assert values(named(shown["objective-figure"], "Sliders")) == pytest.approx([objective])
    assert values(named(shown["objective-figure"], "Optimum")) == pytest.approx([fit.objective])


@pytest.mark.parametrize("key", MODELS)
def test_no_slider_position_gives_a_nan_or_an_empty_panel(key):
    # Data that are not there leave the model unfitted, which spares the test a fit.
    for model in slider_positions(MODELS[key], 8, seed=1):
        state = {"model": key, "data": "none", "paths": "100", **model.values()}
        shown = draw({name: str(value) for name, value in state.items()})
        for name in ("paths", "densities", "curves"):
            figure = shown[f"{name}-figure"]
            assert figure["data"], (name, model)
            assert np.isfinite(values(figure["data"][-1])).all(), (name, model)
            assert np.isfinite(figure["layout"]["yaxis"]["range"]).all(), (name, model)
        assert "nan" not in to_json_plotly([shown["summary"], shown["densities-caption"]])


@pytest.mark.parametrize("key", [key for key, M in MODELS.items() if M.state_parameters()[1:]])
def test_any_two_factors_have_a_joint_density_and_the_tenors_have_correlations(key):
    factors = MODELS[key].state_parameters()
    shown = draw(f"model={key}&data=none&density=joint&pair=2-3&curves=correlations")
    layout = shown["densities-figure"]["layout"]
    # With two factors the link's pair gives way to the only one.
    for axis, factor in zip(("xaxis", "yaxis"), factors[-2:], strict=True):
        assert factor.meaning.removesuffix(" today") in layout[axis]["title"]["text"].lower()
    assert shown["curves-figure"]["data"][0]["type"] == "heatmap"


def test_what_does_not_exist_or_misleads_is_said():
    assert "has no limit" in to_json_plotly(draw("kappa=-0.1")["summary"])
    shown = draw("")
    assert "Yield at 30 y" in to_json_plotly(shown["summary"])
    assert "far beyond any real bond" in to_json_plotly(shown["model-notes"])
    assert "Long yield" in to_json_plotly(draw("kappa=0.5")["summary"])
    assert "unstable" in draw("kappa=3&density=euler&euler_steps=2")["densities-caption"]
    flat = "model=two-factor-vasicek&data=none&kappa1=0"
    assert "both speeds positive" in to_json_plotly(structure.view(Request(state_of(flat))))


def test_the_server_limits_paths_times_steps():
    with pytest.raises(engine.InputError, match="limit") as caught:
        draw("paths=20000&steps=5000")
    assert caught.value.argument == "paths"


def test_no_parameter_shares_a_url_key_with_a_setting():
    settings = {*FIT_KEYS, *fields.PANEL_KEYS, "shifted", "report", "bias", "long_rate", "slot"}
    assert not settings & set(PARAMETER_KEYS)


def test_a_comma_groups_a_count_and_is_a_decimal_mark_elsewhere():
    assert Number("n", "N", 1, whole=True).read({"n": "1,500"}) == 1500
    assert Number("n", "N", 1).read({"n": "1,500"}) == 1.5


def test_a_steady_range_covers_its_values_without_much_waste():
    rng = np.random.default_rng(0)
    for _ in range(200):
        data = rng.normal(rng.normal(0, 10), 10 ** rng.uniform(-3, 3), 20)
        low, high = style.steady(data, [np.nan, np.inf])
        assert low < data.min() < data.max() < high
        assert high - low < 1.5 * np.ptp(data)


def test_only_a_rate_with_a_floor_has_no_chance_of_going_below_zero():
    assert below_zero(engine.Vasicek(sigma=1e-4).law(1)) == "< 0.01%"
    assert below_zero(engine.CIR().law(1)) == "0%"

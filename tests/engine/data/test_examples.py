import pytest

import engine
from engine.data.examples import EXAMPLES
from tests.engine.data.simulated_examples import FOLDER, PAIR, PROROK, simulated_files


def test_the_default_is_the_mcculloch_kwon_panel():
    rates = engine.load_example().rates
    assert list(rates.columns) == ["1M", "2M", "3M", "5M", "6M", "11M", "12M", "3Y", "5Y", "10Y"]
    assert [f"{day:%Y-%m}" for day in rates.index[[0, -1]]] == ["1946-12", "1991-02"]
    assert (len(rates), rates.iloc[0, 0], rates.iloc[-1, -1]) == pytest.approx(
        (531, 0.00325, 0.08069)
    )


@pytest.mark.parametrize("name", simulated_files())
def test_simulated_files_are_what_their_recipe_makes_and_say_so(name):
    assert (FOLDER / name).read_text() == simulated_files()[name]
    (example,) = (each for each in EXAMPLES.values() if each.file_name == name)
    assert "simulated" in example.title
    assert "Not market data" in example.credit


def test_the_simulated_examples_give_back_their_parameters():
    series = engine.estimate(engine.Vasicek, engine.load_example("simulated-prorok"))
    for name in ("kappa", "theta", "sigma"):
        assert abs(getattr(series.model, name) - getattr(PROROK, name)) < 3 * series.stderr[name]
    domestic, euro = map(engine.load_example, ("simulated-bribor", "simulated-euribor"))
    pair = engine.calibrate(engine.Convergence, domestic, euro=euro, sigma_from="history").model
    assert (pair.b, pair.c) == pytest.approx((PAIR.b, PAIR.c), rel=0.02)

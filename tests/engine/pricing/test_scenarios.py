import io
from collections import deque

import numpy as np
import pandas as pd
import pytest

import engine
from engine import Scenarios
from engine.curves.svensson import SvenssonCurve
from engine.models.registry import MODELS
from tests.engine.pricing.cases import CLOSED_FORM, CURVE, peak_bytes


def read(scenarios):
    return pd.read_csv(io.StringIO("".join(scenarios.csv())), comment="#")


@pytest.mark.parametrize("key", MODELS)
def test_every_path_starts_on_todays_curve(key):
    model = MODELS[key]()
    table = read(Scenarios(model, horizon=2, steps=4, paths=3, tenors=[0.25, 10]))
    assert list(table) == [
        "path",
        "time",
        "short_rate",
        "discount_factor",
        "yield_0.25y",
        "yield_10y",
    ]
    assert table.path.tolist() == np.repeat([1, 2, 3], 5).tolist()
    today = [model.yields(0), 1, *model.yields([0.25, 10])]
    assert table[table.time == 0].to_numpy()[:, 2:] == pytest.approx(np.tile(today, (3, 1)))


@pytest.mark.parametrize("name", ["vasicek", "g2++", "cir++"])
def test_the_martingale_test_is_of_the_exported_paths(name):
    model = CLOSED_FORM[name]
    scenarios = Scenarios(model, horizon=5, steps=10, paths=4500, tenors=[3], seed=7)
    table, test = read(scenarios), scenarios.martingale_test()
    discounts = table[table.time > 0].groupby("time").discount_factor
    assert test.means == pytest.approx(discounts.mean().to_numpy(), rel=1e-9)
    assert test.stderrs == pytest.approx(discounts.sem().to_numpy(), rel=1e-6)
    assert test.passed
    # The yields are right if a bond bought later is a martingale too.
    last = table[table.time == 5]
    bonds = last.discount_factor * np.exp(-3 * last.yield_3y)
    assert abs(bonds.mean() - model.discount(8)) < 4 * bonds.sem()
    assert last.short_rate.nunique() > 4000


def test_the_discount_factor_integrates_the_short_rate():
    table = read(Scenarios(CLOSED_FORM["cir++"], horizon=2, steps=500, paths=2, tenors=[]))
    path = table[table.path == 2]
    integral = np.trapezoid(path.short_rate, path.time)
    # The first rows have finer steps between them, which the file does not show.
    assert path.discount_factor.iloc[-1] == pytest.approx(np.exp(-integral), abs=1e-4)


def test_real_world_paths_follow_the_law_and_are_not_judged():
    model = CLOSED_FORM["vasicek"]
    scenarios = Scenarios(model, steps=2, paths=4000, measure="real")
    rates = read(scenarios).query("time == 10").short_rate
    assert abs(rates.mean() - model.law(10).mean()) < 4 * rates.sem()
    test = scenarios.martingale_test()
    assert test.passed is None
    assert (test.means - test.bond_prices > 2 * test.margins).all()


def test_the_test_can_fail_and_needs_no_volatility():
    rough = engine.ConvergenceCKLS(sigma_e=0.5, lam_e=2, r_e=0.005)
    assert Scenarios(rough, paths=2000).martingale_test().verdict.startswith("Failed")
    assert Scenarios(engine.Vasicek(sigma=0)).martingale_test().passed


def test_the_comments_rebuild_the_file(tmp_path):
    model = engine.Shifted(engine.CIR(kappa=1 / 3), CURVE)
    Scenarios(model, steps=3, paths=5, seed=42).write(tmp_path / "set.csv")
    text = (tmp_path / "set.csv").read_text(encoding="utf-8")
    said = dict(line[2:].split(": ", 1) for line in text.splitlines()[1:] if line[0] == "#")
    names = {"CIR": engine.CIR, "SvenssonCurve": SvenssonCurve}
    again = engine.Shifted(eval(said["parameters"], names), eval(said["curve"], names))
    terms = {name: eval(said[name]) for name in ("horizon", "steps", "paths", "tenors", "seed")}
    assert "".join(Scenarios(again, measure=said["measure"], **terms).csv()) == text
    assert text.startswith("# Simulated")
    assert said["model"] == "CIR++"


def test_streaming_keeps_memory_flat():
    def peak(paths):
        seen, scenarios = [], Scenarios(engine.Vasicek(), steps=19, paths=paths, tenors=[])
        used = peak_bytes(lambda: deque(scenarios.csv(seen.append), maxlen=0))
        assert seen[-1] == 1
        return used

    assert peak(12_000) < 1.2 * peak(2000)

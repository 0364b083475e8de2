import io
from collections import deque
from dataclasses import replace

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


@pytest.mark.slow
def test_memory_stays_flat_with_every_option():
    def peak(paths):
        scenarios = Scenarios(
            engine.Vasicek(), steps=19, paths=paths, tenors=[], antithetic=True, adjusted=True
        )
        return peak_bytes(lambda: deque(scenarios.csv(layout="wide"), maxlen=0))

    assert peak(16_000) < 1.3 * peak(6000)


def test_each_antithetic_path_follows_the_one_it_mirrors():
    model = CLOSED_FORM["vasicek"]
    scenarios = Scenarios(model, steps=2, paths=1200, measure="real", antithetic=True)
    last = read(scenarios).query("time == 10")
    assert last.short_rate.to_numpy().reshape(-1, 2).mean(1) == pytest.approx(model.law(10).mean())
    pairs = pd.Series(last.discount_factor.to_numpy().reshape(-1, 2).mean(1))
    test = scenarios.martingale_test()
    assert (test.means[-1], test.stderrs[-1]) == pytest.approx((pairs.mean(), pairs.sem()))


@pytest.mark.parametrize("antithetic", [False, True])
@pytest.mark.parametrize("name", ["vasicek", "g2++", "cir++"])
def test_an_adjusted_set_reprices_the_curve_with_every_column(name, antithetic):
    model = CLOSED_FORM[name]
    drawn = Scenarios(model, 30, 6, 1100, tenors=[1e-4, 7], antithetic=antithetic)
    table, before = read(replace(drawn, adjusted=True)), read(drawn)
    times, discounts = drawn.times, table.discount_factor

    def mean(values):
        return values.groupby(table.time).mean().to_numpy()

    assert mean(discounts) == pytest.approx(model.discount(times), rel=1e-9)
    bonds = discounts * np.exp(-7 * table.yield_7y)
    assert mean(bonds) == pytest.approx(model.discount(times + 7), rel=1e-9)
    assert table.short_rate.to_numpy() == pytest.approx(table["yield_0.0001y"], abs=1e-4)
    assert table[table.time == 0].equals(before[before.time == 0])
    moves = (table - before).assign(discount_factor=discounts / before.discount_factor)
    assert moves.groupby(table.time).std().to_numpy().max() < 1e-8


def test_the_adjustment_of_the_discount_factor_integrates_that_of_the_short_rate():
    drawn = Scenarios(CLOSED_FORM["ho-lee"], horizon=20, steps=1000, paths=10, tenors=[])
    before, after = (read(replace(drawn, adjusted=on)).query("path == 3") for on in (False, True))
    moved = np.log(before.discount_factor / after.discount_factor).iloc[-1]
    assert abs(moved) > 0.01
    integral = np.trapezoid(after.short_rate - before.short_rate, drawn.times)
    assert moved == pytest.approx(integral, abs=5e-4)


def test_the_file_records_the_adjustment_and_the_test_before_it():
    drawn = Scenarios(engine.Vasicek(), steps=10, paths=50, antithetic=True)
    header, test = next(replace(drawn, adjusted=True).csv()), drawn.martingale_test()
    assert "# antithetic: True\n# adjusted: True\n" in header
    assert f"zero curve by up to {1e4 * abs(test.yield_errors).max():.2f} bp" in header
    assert f"before the adjustment: {test.verdict}" in header
    assert "adjustment" not in next(drawn.csv())


def test_the_wide_layout_holds_the_same_numbers(tmp_path):
    scenarios = Scenarios(CLOSED_FORM["g2++"], horizon=2, steps=4, paths=6, adjusted=True)
    scenarios.write(tmp_path / "wide.csv", layout="wide")
    wide = pd.read_csv(tmp_path / "wide.csv", comment="#", index_col=["path", "variable"])
    assert list(wide) == ["0", "0.5", "1", "1.5", "2"]
    long = read(scenarios).set_index(["path", "time"])
    for variable in long:
        assert (wide.xs(variable, level=1).to_numpy() == long[variable].unstack().to_numpy()).all()


@pytest.mark.parametrize(("layout", "rows"), [("long", 4400), ("wide", 5500)])
def test_only_a_whole_file_ends_as_its_header_says(layout, rows):
    *pieces, last = Scenarios(engine.Vasicek(), steps=3, paths=1100).csv(layout=layout)
    assert last == f"# end: {rows} rows\n"
    assert f"cut short unless its last line is '{last.strip()}'" in pieces[0]
    assert len(pd.read_csv(io.StringIO("".join(pieces) + last), comment="#")) == rows
    assert last not in "".join(pieces)


def test_a_fan_holds_the_quantiles_of_the_file_for_any_tenor():
    scenarios = Scenarios(CLOSED_FORM["cir++"], 2, 250, 40, tenors=[], adjusted=True)
    table = read(replace(scenarios, tenors=[17]))
    for tenor, column in (0, "short_rate"), (17, "yield_17y"):
        fan = scenarios.fan(tenor)
        assert (fan.times[0], fan.times[-1], fan.paths) == (0, 2, 40)
        quantiles = table.groupby("time")[column].quantile(list(fan.levels)).unstack()
        shown = quantiles.to_numpy()[np.isin(scenarios.times, fan.times)]
        assert pytest.approx(shown, abs=1e-9) == fan.quantiles.T


@pytest.mark.parametrize(
    ("call", "argument", "remedy"),
    [
        (lambda m: Scenarios(m, paths=999, antithetic=True), "paths", "Use 1,000 paths"),
        (lambda m: Scenarios(m, paths=2, antithetic=True), "paths", "Use 4 paths"),
        (lambda m: Scenarios(m, antithetic="no"), "antithetic", "True or False"),
        (lambda m: Scenarios(m, measure="real", adjusted=True), "adjusted", "risk-neutral"),
        (lambda m: Scenarios(m).csv(layout="tall"), "layout", "long, wide"),
        (lambda m: Scenarios(m).fan(-1), "tenor", "from 0 to 100"),
    ],
)
def test_bad_options_name_their_remedy(call, argument, remedy):
    with pytest.raises(engine.InputError, match=remedy) as caught:
        call(engine.Vasicek())
    assert caught.value.argument == argument

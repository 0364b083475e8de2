"""Mruklik's experiment, and its routes."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import trapezoid
from scipy.optimize import least_squares

import engine
from engine.studies import BillExperiment
from engine.studies.bill_experiment import TRUTH
from engine.studies.bill_routes import ROUTES, Bills
from engine.studies.runs import GROUP, Failures, histories
from engine.studies.scores import integrated_errors

FOUR_BILLS = np.array([1, 13, 26, 52]) / 52


def quoted(noise, dates=60, tau=FOUR_BILLS, truth=TRUTH):
    ((_, factors, rng),) = histories(truth, 1 / 52, dates - 1, range(1), seed=3)
    yields = truth.yields_at(tau, factors) + rng.normal(0, noise, (dates, len(tau)))
    return Bills(tau, yields, 1 / 52, truth.discount), factors[:, 0]


def test_scores_are_the_integrals_per_year_of_maturity():
    tau = np.linspace(1, 3, 2001)
    irmse, imae = integrated_errors(np.array([tau - 2, 0 * tau - 5]), tau)
    assert irmse == pytest.approx([3**-0.5, 5], rel=1e-6)
    assert imae == pytest.approx([0.5, 5], rel=1e-6)


def test_bill_prices_are_the_integrals_of_the_hjm_forward_curve():
    kappa, sigma, t, short = TRUTH.kappa, TRUTH.sigma, 1.5, 0.047
    ends = t + np.linspace(0, 0.75, 2001)

    def without_shocks(end):
        # f(0, T) + ∫ σ(v, T) ∫σ(v, s) ds dv, with σ(v, T) = σe^(−κ(T − v)).
        drift = (1 - np.exp(-kappa * end)) ** 2 - (1 - np.exp(-kappa * (end - t))) ** 2
        return TRUTH.forwards(end) + sigma**2 / (2 * kappa**2) * drift

    forwards = without_shocks(ends) + (short - without_shocks(t)) * np.exp(-kappa * (ends - t))
    ours = TRUTH.yields_at(np.array([0.75]), np.array([[short]]))[0, 0]
    assert ours == pytest.approx(trapezoid(forwards, ends) / 0.75, abs=1e-10)


def test_least_squares_agrees_with_a_general_optimiser_on_the_prices_themselves():
    bills, short = quoted(2e-4, dates=12)

    def errors(x):
        model = engine.Vasicek(0.7, x[0] / 0.7, 0.02)
        return 1e4 * (np.exp(model.log_discount_at(bills.tau, x[1:, None])) - prices).ravel()

    prices = np.exp(bills.log_prices)
    general = least_squares(errors, np.append(0.02, short), xtol=1e-14, ftol=1e-14)
    ours = bills.least_squares(0.7, 0.02**2)
    assert np.append(ours.alpha, ours.short) == pytest.approx(general.x, abs=2e-7)
    assert 1e8 * ours.squares == pytest.approx(2 * general.cost, rel=1e-3)


def test_exact_prices_give_back_the_pricing_parameters_and_the_short_rate():
    bills, short = quoted(0)
    found = ROUTES["Least squares on prices"](bills)
    assert (found.kappa, found.sigma, found.r0) == pytest.approx((0.5, 0.01, short[-1]), rel=1e-3)
    assert found.yields(10.0) == pytest.approx(TRUTH.with_state(short[-1]).yields(10.0), abs=1e-6)


@pytest.mark.parametrize("route", ROUTES)
def test_each_route_ends_at_the_best_price_of_risk(route):
    bills, _ = quoted(1e-4)
    found = ROUTES[route](bills)
    short = bills.svensson_short
    if not route.startswith("Svensson"):
        short = bills.least_squares(found.kappa, found.sigma**2).short

    def squares(move):
        logs = found.with_values(lam=found.lam + move).log_discount_at(bills.tau, short[:, None])
        return np.square(np.exp(logs) - np.exp(bills.log_prices)).sum()

    assert squares(0) < min(squares(-0.01), squares(0.01))


def test_errors_shrink_as_the_sample_grows():
    settings = {"bills": FOUR_BILLS, "dt": 1 / 12, "test_dates": 3, "runs": 10, "noise": 2e-5}
    short, long = (BillExperiment(dates=n, **settings).run().table for n in (12, 240))
    for score in ("irmse", "imae"):
        noise = np.hypot(short[f"{score}_stderr"], long[f"{score}_stderr"])
        assert (short[score] - long[score] > 2 * noise).all()


def test_a_seed_gives_the_same_runs_however_they_are_split():
    def runs(first, count, seed=5):
        settings = {"dates": 10, "test_dates": 2, "bills": FOUR_BILLS, "seed": seed}
        return BillExperiment(first_run=first, runs=count, **settings).run().runs

    start = GROUP - 3  # across two groups of simulated paths
    parts = pd.concat([runs(start, 1), runs(start + 1, 3), runs(start + 4, 2)], ignore_index=True)
    pd.testing.assert_frame_equal(runs(start, 6), parts, check_exact=True)
    assert parts["irmse"].is_unique
    assert not set(runs(start, 1, seed=6)["irmse"]) & set(parts["irmse"])


def test_from_the_past_alone_the_floor_is_the_rates_own_surprise():
    found = BillExperiment(dates=8, test_dates=1, bills=FOUR_BILLS[:3], predict="past", runs=30)
    result, grid = found.run(), np.linspace(1 / 52, 0.5, 500)
    loading = np.sqrt(np.mean((np.expm1(-0.5 * grid) / (0.5 * grid)) ** 2))
    expected = loading * TRUTH.law(1 / 52).std() * np.sqrt(2 / np.pi)
    assert result.floor == pytest.approx(expected, rel=3.5 * 0.76 / np.sqrt(30))
    assert (result.table["irmse"] > 0.9 * result.floor).all()


def test_ties_are_judged_run_by_run():
    result = BillExperiment(dates=30, test_dates=2, bills=FOUR_BILLS, runs=12).run()
    best, second, third, worst = result.table.index
    shared = np.arange(12.0)  # spread that the routes share hides no gap
    wobble = np.resize([1.0, -1.0], 12)
    scores = {best: shared, second: shared + 0.1, third: shared + 0.2 + wobble, worst: shared + 9}
    for route, values in scores.items():
        result.runs.loc[result.runs["route"] == route, "irmse"] = values
    assert result.ties() == [(second, third)]


def test_a_run_that_cannot_be_fitted_is_counted_and_the_others_go_on():
    result = BillExperiment(dates=12, test_dates=2, bills=FOUR_BILLS, noise=0.004, runs=12).run()
    fitted = result.table["runs"]
    assert fitted["Least squares on prices"] == 12
    assert 0 < fitted["Svensson, likelihood"] < 12
    lost = 12 - fitted["Svensson, likelihood"]
    assert any(s.startswith(f"Svensson, likelihood: {lost} of 12 runs") for s in result.failures)
    assert "stopped at the edge" in " ".join(result.notes)


def test_reasons_that_differ_in_their_numbers_count_as_one():
    failures = Failures()
    for reason in ("Zero on 1 date, first row 7.", "Zero on 1,200 dates, first row 30.", "Flat."):
        failures.add("CIR", reason)
    assert failures.sentences(9) == (
        "CIR: 2 of 9 runs could not be fitted. Zero on 1 date, first row 7.",
        "CIR: 1 of 9 runs could not be fitted. Flat.",
    )


@pytest.mark.parametrize(
    ("settings", "argument", "words"),
    [
        ({"runs": 2000}, "runs", "at most 1,538 runs"),
        ({"dates": 3}, "dates", "8 or more"),
        ({"bills": [0.25, 0.25, 1]}, "bills", "there are 2"),
        ({"bills": [0.25, -1, 1]}, "bills", "-1"),
        ({"noise": float("nan")}, "noise", "from 0"),
        ({"predict": "future"}, "predict", "short-rate, past"),
        ({"truth": engine.CIR()}, "truth", "Vasicek"),
        ({"truth": engine.Vasicek(sigma=0)}, "sigma", "above 0"),
        ({"truth": engine.Vasicek(kappa=-1)}, "kappa", "0 or more"),
    ],
)
def test_bad_settings_are_refused_before_any_run(settings, argument, words):
    with pytest.raises(engine.InputError, match=words) as raised:
        BillExperiment(**settings)
    assert raised.value.argument == argument

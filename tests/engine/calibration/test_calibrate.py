import pickle
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import engine
from engine.calibration.curves import yield_loadings
from engine.calibration.frontier import frontier, has_frontier
from engine.calibration.methods import METHODS, default_method, is_slow, why_not
from engine.calibration.orders import solve_by_search
from engine.calibration.problem import quietly
from engine.models import parameters as p
from engine.models.cores.gaussian import GaussianModel
from engine.models.dynamics import Dynamics, Factor
from tests.engine.calibration import simulated

TRUTH = {
    model.key: model
    for model in (
        engine.Vasicek(kappa=0.5, theta=0.04, sigma=0.015, lam=-0.3),
        engine.CIR(kappa=0.5, theta=0.04, sigma=0.08, lam=-1.5),
        engine.CKLS(kappa=0.5, theta=0.04, sigma=0.3, lam=-3.0, gamma=0.9),
        engine.Dothan(a=0.01, sigma=0.15, lam=-0.2),
        engine.Convergence(lam_d=-0.4, lam_e=-0.3),
        engine.ConvergenceCIR(lam_d=-2.0, lam_e=-1.0),
        engine.ConvergenceCKLS(lam_d=-2.0, lam_e=-1.0),
        engine.TwoFactorVasicek(lam1=-0.2, lam2=-0.3, rho=-0.4),
        engine.CanonicalTwoFactor(),
        engine.TwoFactorCIR(lam1=-0.5, lam2=-1.0),
        engine.FongVasicek(lam1=-15.0, rho=0.3),
    )
}
VASICEK = TRUTH["vasicek"]


@cache
def data(key, noise=2e-5):
    truth = TRUTH[key]
    return (
        simulated.pair(truth, noise=noise)
        if truth.euro_class
        else (simulated.panel(truth, noise=noise), None)
    )


def fit_to(key, noise=2e-5, **options):
    panel, euro = data(key, noise)
    return engine.calibrate(type(TRUTH[key]), panel, euro=euro, **options)


@cache
def usual_fit(key, method="curve-first"):
    return fit_to(key, method=method, sigma_from="history")


def assert_recovers(fit, truth):
    assert len(fit.stderr) > len(fit.unidentified)
    for name, error in fit.stderr.items():
        assert getattr(fit.model, name) == pytest.approx(getattr(truth, name), abs=4 * error), name


@pytest.mark.parametrize(
    ("key", "method"),
    [
        *((key, "curve-first") for key in TRUTH),
        *(
            (key, "likelihood-first")
            for key, model in TRUTH.items()
            if model.observed == tuple(q.name for q in model.state_parameters())
        ),
        *((key, "kalman") for key, model in TRUTH.items() if isinstance(model, GaussianModel)),
        *((key, method) for key in ("vasicek", "cir") for method in ("prices", "prices-risk")),
    ],
)
def test_recovers_known_parameters(key, method):
    fit = usual_fit(key, method)
    assert_recovers(fit, TRUTH[key])
    assert fit.model.yields(fit.tenors) == pytest.approx(fit.fitted.iloc[-1].to_numpy(), abs=1e-12)
    if method in ("curve-first", "kalman", "prices"):
        assert fit.rmse < 6e-5
        assert np.abs(fit.history - data(key)[0].rates["1W"]).max() < 5e-4


@pytest.mark.parametrize("key", ["vasicek", "cir", "dothan", "convergence", "two-factor-vasicek"])
def test_exact_curves_give_away_the_volatility(key):
    fit, truth = fit_to(key, noise=1e-9), TRUTH[key]
    assert fit.model.dynamics.sigmas == pytest.approx(truth.dynamics.sigmas, rel=0.01)
    assert fit.rmse < 1e-7


@pytest.mark.parametrize("key", ["vasicek", "convergence"])
@pytest.mark.parametrize("method", ["curve-first", "likelihood-first"])
@pytest.mark.parametrize("weights", ["equal", "tau2"])
def test_closed_forms_agree_with_the_search_on_holed_data(key, method, weights):
    panel, euro = data(key, 2e-4)
    holed = replace(
        panel, rates=panel.rates.mask(np.random.default_rng(2).random(panel.rates.shape) < 0.15)
    )
    fit = engine.calibrate(
        type(TRUTH[key]), holed, euro=euro, method=method, weights=weights, sigma_from="history"
    )
    searched = solve_by_search(fit._problem, None, quietly).model.with_state(fit.model.state)
    assert searched.values() == pytest.approx(fit.model.values(), rel=2e-3, abs=1e-5)
    errors = (fit.fitted - fit.market).to_numpy() ** 2
    assert fit.objective == pytest.approx(
        np.nanmean(errors * fit.tenors ** (2 * (weights == "tau2")))
    )
    assert fit.rmse == pytest.approx(np.sqrt(np.nanmean(errors)))


def test_the_domestic_likelihood_has_the_exact_variance():
    fit = usual_fit("convergence")
    m, step = fit.model.with_values(rho=0.5), 1 / 12

    def g(u):
        return m.b * (np.exp(-m.c * u) - np.exp(-m.b * u)) / (m.b - m.c)

    def shocks(u):
        own, euro = m.sigma_d * np.exp(-m.b * u), m.sigma_e * g(u)
        return own**2 + 2 * m.rho * own * euro + euro**2

    domestic, euro = fit.factors.to_numpy().T
    kept = np.exp(-m.b * step)
    mean = domestic * kept + (m.a / m.b + m.d) * (1 - kept) + (euro - m.d) * g(step)
    spread = np.sqrt(integrate.quad(shocks, 0, step)[0])
    assert fit.evaluate(m).loglik == pytest.approx(
        stats.norm.logpdf(domestic[1:], mean[:-1], spread).sum()
    )


def test_hidden_square_root_factors_are_the_best_that_are_not_negative():
    fit = usual_fit("two-factor-cir")
    model = fit.model.with_values(theta2=0.03)
    factors = fit.evaluate(model).factors.to_numpy()
    intercept, slopes = yield_loadings(model, fit.tenors)
    expected = [optimize.nnls(slopes.T, row - intercept)[0] for row in fit.market.to_numpy()]
    assert (factors == 0).any()
    assert factors == pytest.approx(np.array(expected), abs=1e-9)


def test_a_new_model_calibrates_from_its_declaration():
    @dataclass(frozen=True)
    class Drifting(GaussianModel):
        title, observed = "Drifting", ("x",)
        push: float = p.level(0.02, "m")
        pull: float = p.speed(0.5, "k")
        size: float = p.volatility(0.01, "s")
        price: float = p.risk(0.0, "q")
        x: float = p.state(0.03, "x")

        def declare(self):
            return Dynamics((Factor(self.push, (self.pull,), self.size, self.price * self.size),))

    for method in ("curve-first", "kalman"):
        fit = engine.calibrate(Drifting, data("vasicek")[0], method=method, sigma_from="history")
        same = usual_fit("vasicek", method).model
        for name, value in (("push", same.kappa * same.theta), ("price", same.lam)):
            assert getattr(fit.model, name) == pytest.approx(value, abs=fit.stderr[name] / 20)


@pytest.mark.parametrize("name", ["kappa", "theta", "sigma", "lam"])
@pytest.mark.parametrize(
    ("key", "method"),
    [
        *(("vasicek", method) for method in METHODS),
        ("cir", "curve-first"),
        ("cir", "likelihood-first"),
    ],
)
def test_any_parameter_can_be_held(key, method, name):
    value = 1.1 * getattr(TRUTH[key], name)
    panel = data(key, 2e-4)[0].between(end="1957")
    fit = engine.calibrate(type(TRUTH[key]), panel, method=method, hold={name: value})
    assert getattr(fit.model, name) == value
    assert fit.held == {name: value}
    assert name not in {**fit.stderr, **fit.unidentified}


def test_holding_the_euro_level_leaves_the_curves_as_they_were():
    free = usual_fit("convergence")
    held = fit_to("convergence", sigma_from="history", hold={"d": 0.0085})
    assert held.model.d == held.euro.model.theta == 0.0085
    assert held.euro.objective == pytest.approx(free.euro.objective)
    assert held.euro.loglik < free.euro.loglik


def test_vasicek_held_at_zero_speed_is_ho_lee():
    fit = fit_to("vasicek", hold={"kappa": 0.0}, sigma_from="history")
    assert fit.objective == pytest.approx(
        fit_to("vasicek", hold={"kappa": 1e-7}, sigma_from="history").objective, rel=1e-5
    )
    assert "no meaning" in fit.unidentified["theta"]


@pytest.mark.parametrize(
    ("key", "method"),
    [
        *(("vasicek", m) for m in ("curve-first", "likelihood-first", "mle", "hjm-exponential")),
        ("cir", "curve-first"),
        ("cir", "likelihood-first"),
        ("convergence", "curve-first"),
        ("convergence-cir", "likelihood-first"),
    ],
)
def test_choosing_a_point_of_the_scan_refits_at_it(key, method):
    fit = usual_fit(key, method)
    scan = fit.scan
    assert (np.diff(scan.values) > 0).all()
    own = np.interp(scan.locate(fit.model), scan.values, scan.scores)
    assert own == pytest.approx(fit.evaluate(fit.model).score, rel=1e-5)
    i = int(np.searchsorted(scan.values, scan.locate(fit.model))) - 2
    refit = fit_to(key, **{**fit.options, "hold": {scan.key: scan.values[i]}})
    assert scan.locate(refit.model) == pytest.approx(scan.values[i])
    assert refit.evaluate(refit.model).score == pytest.approx(scan.scores[i], rel=1e-3)
    assert refit.scan.optimum == pytest.approx(scan.optimum, rel=1e-3)


def test_beta_reaches_the_euro_leg():
    fit = fit_to("convergence", hold={"beta": -0.7, "delta": 1.5})
    assert (fit.model.c, fit.model.b, fit.euro.scan.key, fit.scan.key) == (
        0.7,
        1.5,
        "beta",
        "delta",
    )


@pytest.mark.parametrize("key", ["vasicek", "convergence", "cir"])
def test_options_reproduce_a_fit_and_it_survives_pickling(key):
    fit = usual_fit(key)
    assert fit_to(key, **fit.options).model == fit.model
    assert fit.scan.values.size > 8
    copy = pickle.loads(pickle.dumps(fit))
    assert (copy.model, copy.stderr, copy.scan.optimum) == (fit.model, fit.stderr, fit.scan.optimum)


@pytest.mark.parametrize(
    ("key", "method"),
    [
        *((key, "curve-first") for key in TRUTH),
        ("two-factor-vasicek", "kalman"),
        ("vasicek", "hjm-exponential"),
    ],
)
def test_evaluating_any_sliders_neither_raises_nor_warns(key, method):
    fit, rng = usual_fit(key, method), np.random.default_rng(5)
    assert fit.evaluate(fit.model).objective == fit.objective
    for _ in range(8):
        values = {
            q.name: rng.choice([*q.slider, rng.uniform(*q.slider)]) for q in fit.model.parameters()
        }
        result = fit.evaluate(type(fit.model)(**values))
        assert result.fitted.shape == fit.market.shape
        assert not result.objective < fit.objective / 2


@pytest.mark.parametrize("key", ["vasicek", "convergence"])
def test_the_frontier_joins_both_orders(key):
    panel, euro = data(key, 5e-4)
    found = frontier(type(TRUTH[key]), panel, euro=euro)
    assert has_frontier(type(TRUTH[key]))
    assert len(found.tradeoffs) > 10
    assert (found.objectives[-1], found.logliks[-1]) == found.orders["curve-first"]
    assert (np.diff(found.objectives) < 0).all()
    middle = fit_to(key, 5e-4, method="frontier", tradeoff=found.tradeoffs[5])
    assert (middle.objective, middle.loglik) == (found.objectives[5], found.logliks[5])
    assert middle.stderr


def test_no_parameters_beat_a_point_of_the_frontier():
    fit = fit_to("vasicek", 5e-4, method="frontier", tradeoff=0.6)
    first = fit_to("vasicek", 5e-4, method="likelihood-first")
    assert fit_to("vasicek", 5e-4, method="frontier", tradeoff=0).model == first.model
    names = ["kappa", "theta", "sigma", "lam"]

    def at(x):
        return fit.evaluate(
            fit.model.with_values(
                **{
                    n: getattr(fit.model, n) * np.exp(v / 100)
                    for n, v in zip(names, x, strict=True)
                }
            )
        )

    within = {"type": "ineq", "fun": lambda x: 1 - at(x).objective / fit.objective}
    best = optimize.minimize(lambda x: -at(x).loglik, np.full(4, 0.1), constraints=within)
    assert -best.fun == pytest.approx(fit.loglik, abs=1e-3)


@pytest.mark.parametrize(("method", "kappa"), [("hjm-constant", 0.0), ("hjm-exponential", 2.0)])
def test_hjm_recovers_the_volatility_of_bills(method, kappa):
    truth = VASICEK.with_values(kappa=kappa, lam=0.0)
    states = simulated.factors(truth, 2000, "B")
    panel = simulated.curves(truth, states, 0.0, freq="B", exact_short=False)
    fit = engine.calibrate(engine.Vasicek, panel, method=method, short="3M")
    assert fit.model.sigma == pytest.approx(truth.sigma, abs=3 * fit.stderr["sigma"])
    assert fit.model.kappa == pytest.approx(kappa, abs=3 * fit.stderr.get("kappa", 0))
    assert fit.stderr["sigma"] < 0.1 * truth.sigma
    assert "3M bill's prices" in fit.likelihood_basis


def test_svensson_finds_the_short_rate_that_no_column_holds():
    panel = data("vasicek", 1e-9)[0].between(end="1954")
    longer = replace(panel, rates=panel.rates.iloc[:, 1:], tenors=panel.tenors[1:])
    fit = engine.calibrate(engine.Vasicek, longer, short="svensson", method="likelihood-first")
    assert (
        np.abs(fit.history - panel.rates["1W"]).max()
        < 1e-4
        < np.abs(panel.rates["3M"] - panel.rates["1W"]).max() / 10
    )


def test_a_long_panel_is_searched_on_part_and_judged_on_all():
    panel = simulated.panel(TRUTH["cir"], 6000, freq="B")
    fit = engine.calibrate(engine.CIR, panel, sigma_from="history")
    assert len(fit.fitted) == 6000
    assert any("2,000 evenly spaced dates" in note for note in fit.notes)
    assert_recovers(fit, TRUTH["cir"])


def test_notes_on_the_edge_a_flat_objective_and_a_short_window():
    rates = simulated.factors(VASICEK, 12)
    parallel = simulated.as_panel(rates + np.array([0, 1, 2, 4, 8, 20, 40]) * 1e-4)
    fit = engine.calibrate(engine.Vasicek, parallel, sigma_from="history", hold={"sigma": 1e-5})
    assert "edge of the search for κ" in fit.notes[0]
    assert any("shorter than the half-life" in note for note in fit.notes)
    assert "nearly flat" in " ".join(
        engine.calibrate(engine.Vasicek, engine.load_example(), sigma_from="history").notes
    )


def test_notes_on_yields_that_ignore_the_short_rate_or_explode():
    panel = simulated.panel(VASICEK.with_values(kappa=40), 250, 1e-7, freq="B")
    fit = engine.calibrate(engine.Vasicek, panel, sigma_from="history")
    assert "moves the one-year yield by 2.5 bp" in fit.notes[0]
    assert "Try a two-factor model" in fit.notes[0]
    assert not usual_fit("vasicek").notes
    wild = fit_to("vasicek", method="likelihood-first", hold={"kappa": -1})
    assert "nowhere near the market's" in wild.notes[0]


@pytest.mark.parametrize("sigma_from", ["history", "curves"])
def test_ckls_is_never_beaten_by_the_models_that_it_contains(sigma_from):
    panel = engine.load_example("simulated-bribor").between(end="2040-06-30")
    ckls, *simpler = (
        engine.calibrate(Model, panel, sigma_from=sigma_from, tenors=["3M", "6M", "12M"])
        for Model in (engine.CKLS, engine.CIR, engine.Vasicek)
    )
    for fit in simpler:
        assert ckls.objective < 1.001 * fit.objective
        # CIR's likelihood is exact and CKLS's normal, which differ a little.
        assert ckls.objective < 0.999 * fit.objective or ckls.loglik > fit.loglik - 0.05
    assert "a free value gave no better fit" in ckls.notes[0]
    assert "take it as known" in ckls.unidentified["gamma"]


def test_progress_runs_from_nothing_to_everything():
    seen = []
    fit_to("convergence-cir", progress=lambda done, text: seen.append(done))
    assert len(seen) > 5
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == (0, 1)


def test_only_suitable_methods_are_offered():
    panel = data("vasicek")[0]
    single = simulated.as_panel(panel.rates.to_numpy()[:, :1], ["1W"])
    assert [key for key in METHODS if why_not(key, engine.Vasicek, panel)] == []
    assert [key for key in METHODS if not why_not(key, engine.Vasicek, single)] == [
        "mle",
        "ols",
        "moments",
    ]
    assert [key for key in METHODS if not why_not(key, engine.TwoFactorCIR, panel)] == [
        "curve-first",
        "prices",
    ]
    assert [default_method(engine.CIR, each) for each in (panel, single)] == ["curve-first", "mle"]
    assert [is_slow(key, engine.Vasicek, panel) for key in ("curve-first", "kalman")] == [
        False,
        True,
    ]
    assert is_slow("curve-first", engine.CIR, panel)
    assert is_slow("curve-first", engine.Vasicek, panel, hold={"lam": 0.0})
    assert not is_slow("curve-first", engine.Vasicek, panel, hold={"theta": 0.04})


@pytest.mark.parametrize(
    ("key", "options", "words"),
    [
        ("vasicek", {"method": "best"}, "Choose one of: curve-first"),
        ("vasicek", {"weights": "tau"}, "equal, tau2"),
        ("vasicek", {"short": "9M"}, "no tenor '9M'"),
        ("vasicek", {"tenors": []}, "needs yield curves"),
        ("vasicek", {"hold": {"r0": 0.1}}, "no parameter 'r0' to hold"),
        ("vasicek", {"hold": {"sigma": 0}}, "cannot be held at 0"),
        ("vasicek", {"hold": {"beta": np.nan}}, "finite number"),
        ("vasicek", {"hold": {"beta": -1, "kappa": 1}}, "only one of them"),
        ("vasicek", {"hold": {"kappa": -500}}, "optimiser failed"),
        ("vasicek", {"tradeoff": 0.5}, "goes with method 'frontier'"),
        ("cir", {"hold": {"kappa": -1}}, "must be greater than 0"),
        ("cir", {"hold": {"beta": 0.1}, "method": "mle"}, "slope makes κ = -0.1"),
        ("ckls", {"hold": {"beta": 0.0}}, "slope makes κ = 0,"),
        ("cir", {"method": "kalman"}, "only for Gaussian models"),
        ("two-factor-vasicek", {"tenors": ["2Y", "5Y"]}, "at least 3 tenors"),
    ],
)
def test_a_bad_request_gets_its_own_sentence(key, options, words):
    with pytest.raises(engine.InputError, match=words):
        fit_to(key, **options)


def test_a_convergence_model_needs_euro_rates_on_the_same_dates():
    panel, euro = data("convergence")
    with pytest.raises(engine.InputError, match="Add a euro file"):
        engine.calibrate(engine.Convergence, panel)
    with pytest.raises(engine.InputError, match=r"1950-01-31 to 1959-12-31.*no dates in common"):
        engine.calibrate(engine.Convergence, panel.between(end="1959"), euro=euro.between("1970"))

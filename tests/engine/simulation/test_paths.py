import threading

import numpy as np
import pytest
from scipy import stats

import engine
from engine.simulation import blocks
from engine.simulation.joint import joint_density


def test_shape_start_and_seed():
    run = engine.simulate(engine.Vasicek(r0=0.04), horizon=2, steps=8, paths=5, seed=1)
    assert run.rates.shape == (5, 9)
    assert run.times == pytest.approx(np.arange(9) / 4)
    assert (run.rates[:, 0] == 0.04).all()
    fresh = engine.simulate(engine.Vasicek(r0=0.04), 2, 8, 5)
    again = engine.simulate(engine.Vasicek(r0=0.04), 2, 8, 5, seed=fresh.seed)
    assert (again.rates == fresh.rates).all()
    assert (again.rates != run.rates).any()


@pytest.mark.parametrize("model", [engine.Convergence(rho=0.3), engine.CIR(sigma=0.4)])
def test_a_seed_gives_the_same_paths_on_any_number_of_cores(model, monkeypatch):
    runs = []
    for cores in (1, 3):
        monkeypatch.setattr(blocks, "available_cores", lambda cores=cores: cores)
        runs.append(engine.simulate(model, 1, 5, 12_345, seed=7).rates)
    np.testing.assert_array_equal(*runs)
    assert len(np.unique(runs[0][:, -1])) == 12_345


@pytest.mark.parametrize(
    "work",
    [
        lambda paths: engine.simulate(engine.Vasicek(), steps=1, paths=paths),
        lambda paths: engine.price(engine.Vasicek(), engine.Bond(), paths=paths),
    ],
    ids=["paths", "price"],
)
def test_a_large_run_has_a_block_under_way_on_every_core(work, monkeypatch):
    cores, threads, generator = 20, set(), blocks.Block.generator
    together = threading.Barrier(cores, timeout=30)

    def once_all_have_started(block, stream):
        threads.add(threading.get_ident())
        together.wait()
        return generator(block, stream)

    monkeypatch.setattr(blocks, "available_cores", lambda: cores)
    monkeypatch.setattr(blocks.Block, "generator", once_all_have_started)
    work(2 * cores * blocks.BLOCK_PATHS)
    assert len(threads) == cores


@pytest.mark.parametrize(
    ("model", "first", "last"),
    [
        (engine.Vasicek(), 0.0397250875943, 0.0197295985006),
        (engine.CIR(), 0.0408496811652, 0.0197381480018),
        (engine.CIR(sigma=0.4), 0.0555125136932, 0.000115467727724),
        (engine.Dothan(), 0.0331202111499, 0.016594348813),
        (engine.Convergence(rho=0.3), 0.040778993695, 0.0108185954005),
        (engine.FongVasicek(), 0.0343476025657, 0.00718128752963),
    ],
)
def test_a_seed_keeps_its_released_paths(model, first, last):
    """Users' results rest on these streams, so here the noise itself is what is pinned."""
    ends = engine.simulate(model, 1, 5, 12_345, seed=7).rates[[0, -1], -1]
    assert ends == pytest.approx([first, last], rel=1e-9)


@pytest.mark.parametrize(
    "model",
    [
        engine.Vasicek(kappa=3.0),
        engine.CIR(sigma=0.1),
        engine.CIR(kappa=0.2, theta=0.02, sigma=0.3),
        engine.Dothan(a=0.1),
        engine.Convergence(rho=-0.8),
    ],
)
def test_exact_means_exact_even_in_two_long_steps(model):
    ends = engine.simulate(model, 3.0, 2, 20_000, seed=2).rates[:, -1]
    assert stats.kstest(ends, model.law(3.0).cdf).pvalue > 1e-3


def test_euler_has_its_known_bias():
    model = engine.Vasicek(kappa=1.0, theta=0.05, sigma=0.02, lam=0.5, r0=0.01)
    ends = engine.simulate(model, 2.0, 4, 100_000, 3, "euler", "risk-neutral").rates[:, -1]
    level, variance = 0.05 - 0.5 * 0.02, 0.02**2 * 0.5 * sum(0.25**k for k in range(4))
    assert ends.mean() == pytest.approx(level - 0.03 * 0.5**4, abs=4 * np.sqrt(variance / 1e5))
    assert ends.var() == pytest.approx(variance, rel=4 * np.sqrt(2 / 1e5))


def test_euler_keeps_square_root_rates_at_or_above_zero():
    run = engine.simulate(engine.CIR(sigma=0.4), 5, 50, 2000, 1, "euler")
    assert run.rates.min() == 0
    assert "cut off at zero" in run.notes[0]


@pytest.mark.parametrize("model", [engine.Vasicek(), engine.CIR(), engine.CKLS()])
def test_a_nudged_parameter_only_nudges_the_paths(model):
    first, second = (
        engine.simulate(model.with_values(sigma=model.sigma * k), 1, 100, 200, 5).rates[:, -1]
        for k in (1, 1.05)
    )
    assert np.corrcoef(first, second)[0, 1] > 0.98


@pytest.mark.parametrize(
    ("keywords", "sentence"),
    [
        ({"steps": 0}, "steps = 0"),
        ({"paths": 2.5}, "paths = 2.5"),
        ({"horizon": -1}, "horizon = -1"),
        ({"horizon": 0}, "horizon = 0"),
        ({"horizon": [1, 2]}, "must be a time in years"),
        ({"seed": -1}, "seed = -1"),
        ({"scheme": "milstein"}, "exact, euler"),
        ({"measure": "Q"}, "real, risk-neutral"),
        ({"paths": 10**9}, "Use fewer"),
    ],
)
def test_bad_requests(keywords, sentence):
    with pytest.raises(engine.InputError, match=sentence):
        engine.simulate(engine.Vasicek(), **keywords)


def test_exact_is_offered_only_where_it_is_exact():
    assert engine.simulate(engine.CKLS(), paths=2).scheme == "euler"
    with pytest.raises(engine.InputError, match="no known transition law"):
        engine.simulate(engine.CKLS(), scheme="exact")


def test_an_unstable_euler_step_is_reported():
    assert "unstable" in engine.simulate(engine.Vasicek(kappa=5), 1, 2, 5, 1, "euler").notes[0]
    priced = engine.simulate(engine.CIR(kappa=0.1, lam=50), 5, 5, 2, 1, "euler", "risk-neutral")
    assert "3.1, so Euler's scheme is unstable" in priced.notes[0]
    with pytest.raises(engine.InputError, match="more steps"):
        engine.simulate(engine.Vasicek(kappa=1e4), 10, 500, 5, 1, "euler")


@pytest.mark.parametrize("model", [engine.TwoFactorVasicek(rho=-0.6), engine.ConvergenceCIR()])
def test_joint_density_has_unit_mass_and_the_paths_correlation(model):
    run = engine.simulate(model, 2, 50, 20_000, seed=4)
    joint = joint_density(model, run)
    mass = joint.density * np.diff(joint.first)[0] * np.diff(joint.second)[0]
    assert mass.sum() == pytest.approx(1, abs=0.01)
    points = np.reshape(np.meshgrid(joint.first, joint.second), (2, -1))
    covariance = np.cov(points, aweights=mass.ravel())
    found = covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])
    assert found == pytest.approx(np.corrcoef(run.factors[:, :, -1])[0, 1], abs=0.08)

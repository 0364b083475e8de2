import numpy as np

import engine


def test_the_corrected_moments_estimate_covers_the_truth():
    histories = engine.simulate(engine.Vasicek(kappa=0.5, r0=0.04), 5, 260, 150, seed=11).rates
    fits = [
        engine.estimate(engine.Vasicek, rates, dt=1 / 52, method="moments") for rates in histories
    ]
    low, high = np.array([fit.corrected_intervals["kappa"] for fit in fits]).T
    corrected = np.array([fit.corrected["kappa"] for fit in fits])
    # Three binomial standard errors either side of 95% and of one half.
    assert np.mean((low <= 0.5) & (high >= 0.5)) > 0.896
    assert 0.377 < np.mean(corrected < 0.5) < 0.623

"""Paths and bond prices, beside their floors and peers."""

import numpy as np
import QuantLib as ql
import sdepy

import engine
from benchmarks.harness import Row, best_time, best_times

PATHS, STEPS, BONDS = 10_000, 252, 1_000_000


def rows() -> list[Row]:
    vasicek, cir = engine.Vasicek(0.5, 0.04, 0.01, 0, 0.03), engine.CIR()
    process = sdepy.ornstein_uhlenbeck_process(paths=PATHS, x0=0.03, theta=0.04, k=0.5, sigma=0.01)
    normals, gaussian, square_root, euler = best_times(
        lambda: np.random.default_rng().standard_normal((PATHS, STEPS)),
        lambda: engine.simulate(vasicek, 1.0, STEPS, PATHS, 1),
        lambda: engine.simulate(cir, 1.0, STEPS, PATHS, 1),
        lambda: process(np.linspace(0, 1, STEPS + 1)),
        repeats=15,
    )
    tau = np.random.default_rng(1).uniform(0, 30, BONDS)
    exponent = -0.03 * tau
    bonds, floor = best_times(lambda: vasicek.discount(tau), lambda: np.exp(exponent), repeats=25)
    price, maturities = ql.Vasicek(0.03, 0.5, 0.04, 0.01, 0).discountBond, tau.tolist()
    quantlib = best_time(lambda: [price(0, t, 0.03) for t in maturities], 1)
    return [
        Row("exact Vasicek paths, 10,000 × 252", gaussian, "as many normals", normals, 1.25),
        Row("the same", gaussian, "sdepy's Euler paths", euler, 1 / 1.7),
        Row("exact CIR paths, 10,000 × 252", square_root, "as many normals", normals, 4),
        Row("a million Vasicek bond prices", bonds, "np.exp", floor, 12),
        Row("the same", bonds, "QuantLib from Python", quantlib, 1 / 50),
    ]

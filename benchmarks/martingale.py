"""How often the martingale test fails a sound set: python -m benchmarks.martingale [seeds]."""

import sys

import engine

CURVE = engine.Vasicek(kappa=0.2, theta=0.04, sigma=0.0, r0=0.02)
MODELS = {
    "Hull–White, κ = 0.01, σ = 1%": engine.Vasicek(kappa=0.01, sigma=0.01),
    "G2++, the defaults": engine.TwoFactorVasicek(),
    "CIR++, κ = 0.01, σ = 0.06": engine.CIR(kappa=0.01, sigma=0.06),
    "CIR++, κ = 0.1, σ = 0.06": engine.CIR(kappa=0.1, sigma=0.06),
}


def false_alarms(model: engine.Shifted, horizon: int, antithetic: bool, seeds: int) -> float:
    sets = (
        engine.Scenarios(model, horizon, steps=20, tenors=(), seed=seed, antithetic=antithetic)
        for seed in range(seeds)
    )
    return sum(not each.martingale_test().passed for each in sets) / seeds


if __name__ == "__main__":
    seeds = int(sys.argv[1]) if sys.argv[1:] else 200
    for name, base in MODELS.items():
        for antithetic in (False, True):
            model = engine.Shifted(base, CURVE)
            rates = (f"{false_alarms(model, t, antithetic, seeds):.1%}" for t in (10, 60, 100))
            print(name, "pairs" if antithetic else "independent", *rates, sep=" | ", flush=True)

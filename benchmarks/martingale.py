"""How often the martingale test fails a sound set: python -m benchmarks.martingale."""

import engine

CURVE = engine.Vasicek(kappa=0.2, theta=0.04, sigma=0.0, r0=0.02)
# Each with its number of seeds.
MODELS = {
    "Hull–White, κ = 0.01, σ = 1%": (engine.Vasicek(kappa=0.01, sigma=0.01), 1000),
    "CIR++, κ = 0.05, σ = 0.06": (engine.CIR(kappa=0.05, sigma=0.06), 300),
}


def false_alarms(model: engine.Shifted, horizon: int, antithetic: bool, seeds: int) -> float:
    sets = (
        engine.Scenarios(model, horizon, steps=20, tenors=(), seed=seed, antithetic=antithetic)
        for seed in range(seeds)
    )
    return sum(not each.martingale_test().passed for each in sets) / seeds


if __name__ == "__main__":
    for name, (base, seeds) in MODELS.items():
        for antithetic in (False, True):
            model = engine.Shifted(base, CURVE)
            rates = (f"{false_alarms(model, t, antithetic, seeds):.1%}" for t in (10, 60, 100))
            print(name, "pairs" if antithetic else "independent", *rates, sep=" | ", flush=True)

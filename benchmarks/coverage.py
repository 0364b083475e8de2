"""How often the 95% intervals hold the truth. `python -m benchmarks.coverage` prints the table."""

import engine
from benchmarks._panels import EURIBOR, TREASURY, panels_of

TRUTH = engine.Vasicek(kappa=0.5, theta=0.04, sigma=0.01, lam=-0.3, r0=0.04)
NAMES, RUNS, NOISE = ("kappa", "theta", "sigma", "lam"), 200, 5e-4
YEAR, DECADE, THIRTY = (252, "B"), (120, "ME"), (360, "ME")
WINDOWS = {YEAR: "a year, daily", DECADE: "10 years, monthly", THIRTY: "30 years, monthly"}
DESIGNS = [
    (TREASURY, YEAR, 0.0),
    (TREASURY, YEAR, 0.95),
    (TREASURY, DECADE, 0.0),
    (TREASURY, THIRTY, 0.0),
    (TREASURY, THIRTY, 0.8),
    (EURIBOR, YEAR, 0.0),
    (EURIBOR, YEAR, 0.95),
]


def _share(intervals: list[dict[str, tuple[float, float]]], name: str) -> str:
    given = [each[name] for each in intervals if name in each]
    held = sum(low <= getattr(TRUTH, name) <= high for low, high in given)
    return f"{held / len(given):.0%}" if len(given) > 0.95 * RUNS else f"{held} of {len(given)}"


def main() -> None:
    print("| method | tenors | window | errors' autocorrelation | κ | θ | σ | λ |")
    print("| --- " * 8 + "|")
    for method in ("recommended", "curve-first", "likelihood-first"):
        for labels, window, persistence in DESIGNS:
            panels = (
                panels_of(TRUTH, *window, NOISE, seed, labels, persistence) for seed in range(RUNS)
            )
            intervals = [
                engine.calibrate(
                    engine.Vasicek, panel, method=method, sigma_from="history"
                ).intervals
                for (panel,) in panels
            ]
            design = f"`{method}`", f"{labels[0]}–{labels[-1]}", WINDOWS[window], f"{persistence:g}"
            print("|", " | ".join([*design, *(_share(intervals, name) for name in NAMES)]), "|")


if __name__ == "__main__":
    main()

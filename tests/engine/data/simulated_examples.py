"""How the simulated examples are made. Run this module to write them again."""

from pathlib import Path

import numpy as np
import pandas as pd

import engine

FOLDER = Path(engine.__file__).parent / "data" / "examples"
TENORS = {"1W": 7 / 365} | {f"{n}M": n / 12 for n in (1, 2, 3, 6, 9, 12)}
QUOTES = "continuously compounded zero yields"
PAIR = engine.Convergence(
    a=0.004, b=3.0, c=1.2, d=0.025, sigma_d=0.012, sigma_e=0.006,
    lam_d=-0.5, lam_e=-1.5, r_d=0.055, r_e=0.04,
)  # fmt: skip
PROROK = engine.Vasicek(kappa=1.0, theta=0.035, sigma=0.003, r0=0.035)


def as_csv(title, table):
    table = (100 * table).add_suffix(" (%)").rename_axis("date")
    return f"{title}\n" + table.to_csv(float_format="%.4f", lineterminator="\n")


def curves(model, states, dates, rng):
    yields = model.yields_at(np.array(list(TENORS.values())), states)
    yields[:, 1:] += 1e-4 * rng.standard_normal(yields[:, 1:].shape)
    yields[:, 0] = states[:, 0]
    return pd.DataFrame(yields, dates, list(TENORS))


def simulated_files():
    dates = pd.bdate_range("2040-01-02", periods=505)
    states = engine.simulate(PAIR, 2.0, 504, 1, seed=2008).factors[:, 0].T
    rng = np.random.default_rng(2008)
    quarters = pd.date_range("1960-03-31", periods=241, freq="QE")
    series = engine.simulate(PROROK, 60.0, 240, 1, seed=240).rates[0]
    return {
        "simulated_bribor.csv": as_csv(
            f"Simulated domestic rates: {QUOTES}", curves(PAIR, states, dates, rng)
        ),
        "simulated_euribor.csv": as_csv(
            f"Simulated euro rates: {QUOTES}", curves(PAIR.euro_leg(), states[:, 1:], dates, rng)
        ),
        "simulated_prorok.csv": as_csv(
            "Simulated Vasicek series", pd.DataFrame({"Simulated short rate": series}, quarters)
        ),
    }


if __name__ == "__main__":
    for name, text in simulated_files().items():
        (FOLDER / name).write_text(text)

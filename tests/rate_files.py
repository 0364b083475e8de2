"""Small rate files of our own, simulated, in the layouts that users upload."""

import numpy as np
import pandas as pd

import engine

TENORS = {"1w": 7 / 365} | {f"{n}m": n / 12 for n in (1, 2, 3, 6, 9, 12)}
TRUTH = engine.Convergence(0.002, 4.0, 1.4, 0.02, 0.01, 0.005, -0.4, -2.0, 0.0, 0.045, 0.03)


def _legs(start, days, seed):
    states = engine.simulate(TRUTH, days / 252, days - 1, 1, seed).factors[:, 0].T
    tau, dates = np.array(list(TENORS.values())), pd.bdate_range(start, periods=days)
    for model, factors in ((TRUTH, states), (TRUTH.euro_leg(), states[:, 1:])):
        yields = model.yields_at(tau, factors)
        yields[:, 0] = factors[:, 0]
        yield pd.DataFrame(100 * yields, dates, list(TENORS)).round(3)


def domestic_file(start="2012-01-02", days=130, seed=5):
    """A plain table with semicolons and decimal commas."""
    table, _ = _legs(start, days, seed)
    return "domestic.csv", table.to_csv(sep=";", decimal=",", index_label="date").encode()


def euro_file(start="2012-01-02", days=130, seed=5):
    """The Euribor publisher's layout: tenors down, dates across."""
    _, table = _legs(start, days, seed)
    return "euro.csv", table.set_axis(table.index.strftime("%d/%m/%Y")).T.to_csv().encode()

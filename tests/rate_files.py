"""Small rate files of our own, simulated, in the layouts that users upload."""

import io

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


def mistyped_file(tenor, factor):
    """The decimal mark has slipped in one rate of the last date."""
    table, _ = _legs("2012-01-02", 130, 5)
    table.loc[table.index[-1], tenor] *= factor
    return "mistyped.csv", table.round(3).to_csv(index_label="date").encode()


def bank_file(days=130):
    """A row for each date and bank, which the reader refuses until one bank is chosen."""
    table, _ = _legs("2012-01-02", days, 5)
    banks = {"North, Ltd": table + 0.05, "South": table - 0.02, "fixing": table}
    rows = pd.concat(banks, names=["bank", "date"]).round(3).swaplevel().sort_index()
    return "banks.csv", rows.to_csv().encode()


def undated_file(days=130):
    table, _ = _legs("2012-01-02", days, 5)
    return "undated.csv", table["1w"].rename("rate").to_csv(index=False).encode()


def workbook_file(years=(2012, 2013), days=130):
    """A sheet a year."""
    content = io.BytesIO()
    with pd.ExcelWriter(content) as book:
        for year in years:
            table, _ = _legs(f"{year}-01-02", days, year)
            table.to_excel(book, sheet_name=str(year), index_label="date")
    return "years.xlsx", content.getvalue()

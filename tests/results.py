"""One real result of each kind, and every download, on data small enough to be quick."""

import contextvars
import csv
import json
from functools import cache

import engine
from engine import studies

# What keeps the pages' runs short.
STATE = {
    "from": "1987-01-01",
    "to": "1989-12-31",
    "compare.models": "vasicek",
    "compare.methods": "curve-first",
    "compare.by": "year",
    "compare.horizons": "3M",
    "study.dates": "12",
    "study.runs": "2",
    "study.samples": "2",
    "study.years": "2",
    "price.scenarios.paths": "2",
}


@cache
def results():
    """By the name that released.txt gives each."""
    panel = engine.load_example().between("1987", "1989")
    model = engine.Vasicek()
    fit = engine.calibrate(engine.Vasicek, panel, sigma_from="history")
    domestic, euro = (engine.load_example(f"simulated-{name}") for name in ("bribor", "euribor"))
    curve = engine.fit_svensson(panel.tenors, panel.rates.iloc[-1])
    valuation = engine.price(model, engine.Cap(), paths=200)
    scenarios = engine.Scenarios(model, steps=4, paths=20)
    line_up = [engine.Vasicek], ["curve-first"]
    comparison = studies.compare_models(panel, *line_up)
    bills = studies.BillExperiment(dates=12, bills=[0.25, 0.5, 1], runs=2)
    sampling = studies.SamplingStudy(model, methods=["mle"], years=[2], runs=2)
    euler = studies.EulerStudy(model, steps=4)
    return {
        "error": engine.InputError("A sentence."),
        "panel": panel,
        "curve": curve,
        "model": model,
        "shifted_model": engine.Shifted(model, curve),
        "convergence_model": engine.Convergence(),
        "short_long_form": engine.short_long_form(engine.TwoFactorVasicek(), 10),
        "law": model.law(1),
        "simulation": engine.simulate(model, paths=2),
        "fit": fit,
        "convergence_fit": engine.calibrate(engine.Convergence, domestic, euro=euro),
        "evaluation": fit.evaluate(model),
        "profile": fit.profiles["kappa"],
        "valuation": valuation,
        "figure": valuation.figures[0],
        "scenarios": scenarios,
        "martingale_test": scenarios.martingale_test(),
        "comparison": comparison,
        "comparison_row": comparison.rows[0],
        "stability": studies.compare_windows(engine.Vasicek, panel, "year"),
        "backtest": studies.compare_forecasts(panel, *line_up, horizons=[0.25]),
        "bill_experiment": bills,
        "bill_result": bills.run(),
        "sampling_study": sampling,
        "sampling_result": sampling.run(),
        "euler_study": euler,
        "euler_result": euler.run(),
    }


def _keys(tree, above=""):
    for key, branch in tree.items() if isinstance(tree, dict) else ():
        yield above + key
        yield from _keys(branch, f"{above}{key}.")


def download_lines():
    import app
    from components.background import jobs
    from components.server import downloads

    client = app.server.test_client()
    # As inside a background run, where slow jobs are computed in place.
    in_background = contextvars.copy_context()
    in_background.run(jobs._progress.set, lambda fraction, text: None)
    for name in downloads._downloads:
        with in_background.run(client.get, f"/download/{name}", query_string=STATE) as response:
            assert response.status_code == 200, (name, response.text)
            text = response.text
        if name.endswith(".json"):
            yield from (f"download {name} has key {key}" for key in _keys(json.loads(text)))
            continue
        if name.endswith(".html"):
            continue
        header, *rows = csv.reader(line for line in text.splitlines() if not line.startswith("#"))
        yield from (f"download {name} has column {column}" for column in header)
        if header[:2] == ["section", "name"]:
            named = (row for row in rows if not row[1].isdigit())
            yield from (f"download {name} has row {row[0]}.{row[1]}" for row in named)


def column_lines():
    for name, result in results().items():
        for attribute in ("table", "runs", "forecasts"):
            if hasattr(table := getattr(result, attribute, None), "columns"):
                yield from (f"{name}.{attribute} has column {each}" for each in table.columns)
                levels = filter(None, table.index.names)
                yield from (f"{name}.{attribute} has index {each}" for each in levels)

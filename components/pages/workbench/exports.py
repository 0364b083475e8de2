"""A fit as CSV, as JSON, and as the script that reproduces it."""

from dataclasses import asdict
from typing import Any

import orjson
from dash.development.base_component import Component

from components.pages.workbench import trust
from components.pages.workbench.fields import BIAS
from components.server.downloads import Download, csv_text
from components.state.fields import State
from components.state.fitting import calibration, calibration_keywords
from components.state.selection import FROM, SIGMA_FROM, TO, select, takes_sigma_from
from components.state.sources import Source
from components.ui.controls import command
from engine.calibration.fit import Fit
from engine.data import RatePanel

COLUMNS = (
    "estimate",
    "stderr",
    "low95",
    "high95",
    "corrected",
    "corrected_low95",
    "corrected_high95",
)
NO_INTERVAL = (None, None)


def _report(state: State) -> dict[str, Any]:
    fit, errors, chosen = calibration(state), trust.errors(state), select(state)
    bias = trust.bias(state) if BIAS.read(state) else trust.ErrorBars({}, {})
    parameters = {}
    for name, value in fit.model.values().items():
        raw = errors.values.get(name), *errors.intervals.get(name, NO_INTERVAL)
        corrected = bias.values.get(name), *bias.intervals.get(name, NO_INTERVAL)
        parameters[name] = dict(zip(COLUMNS, (value, *raw, *corrected), strict=True))
    first, last = (str(day)[:10] for day in fit.history.index[[0, -1]])
    return {
        "about": {
            "model": type(fit.model).__name__,
            "data": chosen.source.title(),
            "euro_data": chosen.euro_source.title() if chosen.euro_source else None,
            "first_date": first,
            "last_date": last,
            "convention": _convention(chosen.panel),
            "euro_convention": _convention(chosen.euro),
            "units": "decimals and years",
        },
        "options": fit.options,
        "parameters": parameters,
        "risk_neutral": {q.symbol: q.value for q in fit.model.risk_neutral()},
        "criteria": {
            name: getattr(fit, name) for name in ("objective", "rmse", "loglik", "aic", "bic")
        },
        "verdict": {use: asdict(judgement) for use, judgement in fit.verdict.items()},
        "notes": [
            note for note in (*fit.notes, *errors.unidentified.values(), errors.method) if note
        ],
    }


def _convention(panel: RatePanel | None) -> str | None:
    """What the quotes were taken to be."""
    return panel.reading.convention if panel and panel.reading else None


def _as_json(state: State) -> str:
    style = orjson.OPT_INDENT_2 | orjson.OPT_SERIALIZE_NUMPY
    return orjson.dumps(_report(state), option=style).decode()


def _as_csv(state: State) -> str:
    report = _report(state)
    rows: list[list[object]] = [["section", "name", "value", *COLUMNS[1:]]]
    rows += [["parameters", name, *row.values()] for name, row in report["parameters"].items()]
    for section in ("risk_neutral", "criteria", "about", "options"):
        rows += [[section, name, _cell(value)] for name, value in report[section].items()]
    for use, found in report["verdict"].items():
        rows += [["verdict", use, found["grade"]]]
        rows += [["reasons", use, reason] for reason in found["reasons"]]
    rows += [["notes", index, note] for index, note in enumerate(report["notes"], 1)]
    return csv_text(row + [None] * (len(rows[0]) - len(row)) for row in rows)


def _cell(value: object) -> object:
    return orjson.dumps(value).decode() if isinstance(value, dict | list | tuple) else value


CSV, JSON = Download("fit.csv", _as_csv), Download("fit.json", _as_json)


def buttons() -> list[Component]:
    report = command("Download report", "downloadReport")
    return [report, CSV.link("Download CSV"), JSON.link("Download JSON")]


def script(state: State, fit: Fit) -> str:
    """Users' text enters only through `repr`, so it cannot become code."""
    chosen = select(state)
    window = FROM.read(state), TO.read(state)
    cut = f".between{window!r}" if any(window) and chosen.panel.dt is None else ""
    lines = ["import engine", "", f"panel = {_reader(chosen.source)}{cut}"]
    arguments = [f"engine.{type(fit.model).__name__}", "panel"]
    if chosen.euro_source:
        lines.append(f"euro = {_reader(chosen.euro_source)}{cut}")
        arguments.append("euro=euro")
    keywords = calibration_keywords(chosen, state)
    if not takes_sigma_from(fit.method):
        del keywords[SIGMA_FROM.key]
    arguments += [
        f"{name}={value!r}" for name, value in keywords.items() if value not in (None, {})
    ]
    lines += ["fit = engine.calibrate(", *(f"    {argument}," for argument in arguments), ")"]
    return "\n".join([*lines, "print(fit.summary())", ""])


def _reader(source: Source) -> str:
    keywords = [f"{name}={value!r}" for name, value in source.keywords().items()]
    if source.is_example:
        return f"engine.load_example({', '.join([repr(source.id), *keywords])})"
    names = source.names()
    return f"engine.read_rates({', '.join([repr(names if names[1:] else names[0]), *keywords])})"

"""Out of sample: each model's forecasts, beside the forecast that nothing changes."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from dash import html
from dash.development.base_component import Component

from components.background.jobs import job
from components.figures.comparison import MOST_LINES, path_figure, skill_figure
from components.pages.compare import fields, pieces
from components.pages.compare.pieces import TALL
from components.server.downloads import Download
from components.state.fields import State, under_keys
from components.state.selection import select
from components.ui.formats import number, percent
from components.ui.widgets import Content, caption, card, notes, plot_card, table
from engine import InputError
from engine.progress import Progress
from engine.studies.forecasts import Backtest, compare_forecasts, plan_forecasts
from engine.studies.forecasts_curves import BAND
from engine.studies.forecasts_schedule import HORIZONS, horizon_name
from engine.studies.forecasts_scores import NO_CHANGE, Score


def timing(state: State) -> dict[str, Any]:
    """The horizons, the first forecast and the time between refits."""
    horizons = [HORIZONS[name] for name in fields.HORIZONS.read(state)]
    if fields.HORIZONS.key in state and not horizons:
        raise InputError("Tick one or more of the horizons.", fields.HORIZONS.key)
    dated = isinstance(select(state).panel.rates.index, pd.DatetimeIndex)
    start, refit_every = fields.START.read(state) if dated else None, fields.REFIT.given(state)
    return {"horizons": horizons or None, "start": start, "refit_every": refit_every}


def _plan(state: State) -> bool:
    asked = fields.lineup(state)
    fields.SEED.read(state)
    with under_keys(
        horizons=fields.HORIZONS.key, start=fields.START.key, refit_every=fields.REFIT.key
    ):
        plan_forecasts(*asked, **timing(state))
    return True


_OWN_KEYS = (fields.HORIZONS.key, fields.START.key, fields.REFIT.key, fields.SEED.key)


@job("compare-forecasts", "Forecasting", (*fields.LINEUP_KEYS, *_OWN_KEYS), _plan, long=True)
def _job(state: State, progress: Progress) -> Backtest:
    asked, seed = fields.lineup(state), fields.SEED.count(state)
    keywords = asked.keywords | timing(state)
    return compare_forecasts(asked.panel, seed=seed, progress=progress, **keywords)


def result(state: State) -> Backtest:
    return _job(fields.with_lineup_named(state))


CSV = Download("forecast-scores.csv", lambda state: pieces.table_csv(result(state).table, state))
EVERY = Download("forecasts.csv", lambda state: pieces.table_csv(result(state).forecasts, state))


def show(state: State) -> list[Component]:
    found = result(state)
    failed = {candidate.name: reason for candidate, reason in found.failures.items()}
    models = [score for score in found.scores if score.name != NO_CHANGE]
    return [
        pieces.verdict_card("Which model forecasts best?", found.verdict, state, with_euro=True),
        *([_plots(found, models)] if models else []),
        card(
            "Scores",
            *(_table(found.scores) if found.scores else []),
            *pieces.failures_table("Not scored", failed),
            tools=[CSV.link("Download CSV"), EVERY.link("Download every forecast")],
        ),
        card("Notes", notes(found.notes)),
    ]


def _plots(found: Backtest, models: Sequence[Score]) -> Component:
    horizons = list(dict.fromkeys(score.horizon for score in models))
    ratios = pd.DataFrame(models).pivot_table("ratio", "name", "horizon", dropna=False)
    ratios = ratios.loc[ratios.mean(axis=1).sort_values().index[:MOST_LINES]]
    looks = pieces.looks([each for each in found.candidates if each.name in ratios.index])
    by_name = dict(zip(ratios.index, ratios.to_numpy(), strict=True))
    skill = skill_figure([horizon_name(h) for h in horizons], by_name, looks)

    best = next(score for score in models if score.horizon == horizons[-1] and score.name in looks)
    lines = found.forecasts[found.forecasts["horizon"] == best.horizon].set_index("for")
    tenor = lines["tenor"].value_counts(sort=False).idxmax()
    own, plain = (
        lines[(lines["name"] == name) & (lines["tenor"] == tenor)]
        for name in (best.name, NO_CHANGE)
    )
    path = path_figure(best.name, own, plain["forecast"], looks[best.name])
    text = (
        f"The {tenor} rate, and the best model's forecast of it made {horizon_name(best.horizon)} "
        f"earlier, in its {BAND:.0%} band."
    )
    reading = "A model beats the forecast that nothing changes where it is below 1."
    panels = [
        plot_card("Error against no change", "skill-figure", skill, reading, class_name=TALL),
        plot_card("Forecast and outcome", "outcome-figure", path, text, class_name=TALL),
    ]
    return html.Div(panels, className="panels")


def _table(scores: Sequence[Score]) -> list[Component]:
    rows: list[Sequence[Content]] = []
    for before, score in zip([None, *scores], scores, strict=False):
        same = before is not None and before.horizon == score.horizon
        cells = [
            score.name,
            number(10_000 * score.irmse, 3),
            number(10_000 * score.imae, 3),
            number(score.ratio, 3),
            percent(score.coverage),
            percent(score.short_coverage),
            number(10_000 * score.band_score, 3),
        ]
        rows.append(
            [
                "" if same else f"{horizon_name(score.horizon)}, {score.count:,} forecasts",
                *(html.Strong(cell) if score.name == NO_CHANGE else cell for cell in cells),
            ]
        )
    headers = ["Horizon", "Forecast", "IRMSE (bp)", "IMAE (bp)", "Against no change", "Coverage"]
    headers += ["Short rate's coverage", "Band score (bp)"]
    text = (
        "IRMSE and IMAE are a curve's root mean square and mean absolute error over maturity, "
        f"averaged over the forecasts. Coverage is the share of outcomes in the {BAND:.0%} band. "
        "The last two columns judge the short rate's forecast band, which allows for estimation "
        "error: the share of outcomes inside, and its width plus a penalty for misses. A lower "
        "score is better."
    )
    return [table("Scores", headers, rows, text_columns=2), caption(text)]

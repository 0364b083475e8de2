"""Mruklik's experiment: four routes from bill prices, ranked by their predictions."""

import pandas as pd
from dash import html
from dash.development.base_component import Component

from components.figures.study import maturity_figure, ranking_figure
from components.pages.study import common
from components.pages.study import fields as f
from components.server.downloads import Download
from components.state.fields import State, under_keys
from components.ui.controls import chips, dropdown, text_box
from components.ui.formats import MISSING, basis_points, number, with_unit
from components.ui.widgets import caption, card, notice, plot_card, row, table
from engine.data.words import listed
from engine.studies.bill_experiment import ESTIMATED, PAST, SCORES, BillExperiment, ExperimentResult

# The engine's arguments, each with its URL key.
AS_READ = {"dates": f.DATES, "test_dates": f.TEST_DATES, "runs": f.RUNS, "seed": f.SEED}
_OTHERS = {"dt": f.SPACING, "bills": f.BILLS, "noise": f.NOISE, "predict": f.PREDICT}
_TRUTH = {p.name: field for p, field in f.TRUTH.items()}
KEYS = {name: field.key for name, field in {**_TRUTH, **AS_READ, **_OTHERS}.items()}


def controls(state: State) -> list[Component]:
    truth = [text_box(field, state) for field in f.TRUTH.values()]
    return [
        caption("Mruklik's experiment: which route from bill prices predicts later curves best?"),
        row(*truth[:3]),
        row(*truth[3:]),
        row(text_box(f.DATES, state), text_box(f.TEST_DATES, state)),
        row(dropdown(f.SPACING, state), text_box(f.NOISE, state)),
        chips(f.BILLS, state),
        dropdown(f.PREDICT, state),
        row(text_box(f.RUNS, state), text_box(f.SEED, state)),
    ]


@under_keys(**KEYS)
def design(state: State) -> BillExperiment:
    truth = {p.name: field.read(state) / p.unit.scale for p, field in f.TRUTH.items()}
    return BillExperiment(
        BillExperiment.truth.with_values(**truth),
        dt=1 / f.DATES_A_YEAR[f.SPACING.read(state)],
        bills=[int(weeks) / 52 for weeks in f.BILLS.read(state)],
        noise=f.NOISE.read(state) * f.BASIS_POINT,
        predict=f.PREDICT.read(state),
        **{name: field.count(state) for name, field in AS_READ.items()},
    )


experiment = common.study_job("study-bills", "The experiment", list(KEYS.values()), design)
RANKING = Download("study-ranking.csv", lambda state: common.frame_csv(experiment(state).table))
EACH_RUN = Download("study-runs.csv", lambda state: common.frame_csv(experiment(state).runs))


@under_keys(**KEYS)
def results(state: State) -> list[Component]:
    asked, found = design(state), experiment(state)
    known = "only the past" if asked.predict == PAST else "each test date's true short rate"
    about = (
        f"{asked.runs:,} runs of {len(asked.bills)} bills, quoted with "
        f"{asked.noise / f.BASIS_POINT:g} bp of noise, from the HJM model with decaying volatility "
        f"and {common.described(asked.truth)}. Each route estimates on {asked.dates:,} "
        f"{f.SPACING.read(state)} dates and predicts the next {asked.test_dates:,} from {known}."
    )
    if found.runs.empty:
        return [common.heading(common.NO_RUN, about), *common.remarks(found.failures, ())]
    reading = (
        "Errors of the predicted curve averaged from the shortest bill's life to the longest's; "
        "± is the 95% Monte Carlo margin."
    )
    if asked.predict == PAST:
        reading += f" The true parameters themselves score an IRMSE of {basis_points(found.floor)}."
    text = "IRMSE and IMAE with 95% intervals, which may overlap though a gap is clear run by run."
    scores = plot_card("Prediction errors", "study-ranking", ranking_figure(found.table), text)
    text = "Each route's root mean squared error over the runs and test dates."
    figure = maturity_figure(found.by_maturity)
    by_maturity = plot_card("Error by maturity", "study-maturity", figure, text)
    return [
        common.heading(answer(found), about),
        html.Div([scores, by_maturity], className="panels"),
        card(
            "Ranking",
            _verdict(found),
            _ranking(found.table, asked.runs),
            caption(reading),
            tools=RANKING.link("Download the ranking"),
        ),
        card(
            "Estimates",
            _estimates(found, asked),
            caption("The median over the runs, with the range of the middle 90% in brackets."),
            tools=EACH_RUN.link("Download each run"),
        ),
        *common.remarks(found.failures, found.notes),
    ]


def answer(found: ExperimentResult) -> str:
    errors = found.table["irmse"].dropna()
    best = str(errors.idxmin())
    sentence = f"“{best}” predicts later curves best, with an IRMSE of {basis_points(errors[best])}"
    if level := [worse for better, worse in found.ties() if better == best]:
        return f"{sentence}, but is not clearly ahead of “{level[0]}”."
    return f"{sentence}."


def _verdict(found: ExperimentResult) -> Component:
    leaders = {score.upper(): str(found.table[score].idxmin()) for score in SCORES}
    sentences = [
        f"“{route}” has the lowest {listed(s for s in leaders if leaders[s] == route)}."
        for route in dict.fromkeys(leaders.values())
    ]
    if found.failures:
        sentences.append(
            "Each route is scored on the runs that it could fit, which may flatter it."
        )
    ties = {frozenset(pair): pair for score in SCORES for pair in found.ties(score)}
    if not ties:
        sentences.append("Compared run by run, every gap is beyond Monte Carlo noise.")
        return notice(" ".join(sentences))
    pairs = "; ".join(f"“{better}” and “{worse}”" for better, worse in ties.values())
    sentences.append(f"These gaps are within Monte Carlo noise, and may need more runs: {pairs}.")
    return notice(" ".join(sentences), "warning")


def _ranking(ranking: pd.DataFrame, runs: int) -> Component:
    places = ranking[list(SCORES)].rank(method="min")
    rows = []
    for route, own in ranking.iterrows():
        cells = [str(route)]
        for score in SCORES:
            value, stderr = own[[score, f"{score}_stderr"]] / f.BASIS_POINT
            place = f"{places[score][str(route)]:.0f}" if own["runs"] else MISSING
            cells += [common.with_margin(value, stderr, own["runs"]), place]
        rows.append([*cells, f"{own['runs']:,.0f} of {runs:,}"])
    headers = ["Route", "IRMSE (bp)", "IRMSE rank", "IMAE (bp)", "IMAE rank", "Runs fitted"]
    return table("Ranking", headers, rows)


def _estimates(found: ExperimentResult, asked: BillExperiment) -> Component:
    shown = [p for p in asked.truth.parameters() if p.name in ESTIMATED]
    rows = [["The truth", *(number(getattr(asked.truth, p.name) * p.unit.scale, 3) for p in shown)]]
    for route in found.table.index[found.table["runs"] > 0]:
        own, cells = found.runs[found.runs["route"] == route], [route]
        for p in shown:
            quantiles = own[p.name].quantile([0.5, 0.05, 0.95]) * p.unit.scale
            cells.append("{} ({} to {})".format(*(number(value, 3) for value in quantiles)))
        rows.append(cells)
    headers = [with_unit(p.symbol, p.unit) for p in shown]
    return table("Estimates", ["Route", *headers], rows)

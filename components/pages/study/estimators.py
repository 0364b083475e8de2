"""The sampling distribution of each estimator of the Workbench's model."""

from collections.abc import Sequence

import pandas as pd
from dash import html
from dash.development.base_component import Component

from components.figures.study import coverage_figure, distribution_figure
from components.pages.study import common
from components.pages.study import fields as f
from components.server.downloads import Download
from components.state.fields import NOTHING, Choice, Choices, State, under_keys
from components.state.fitting import current
from components.state.keys import MODEL_KEYS
from components.state.selection import SIGMA_FROM, WEIGHTS, model_class
from components.state.start import leading_methods
from components.ui.controls import action, chips, dropdown, segments, text_box
from components.ui.formats import MISSING, duration, number, quantity
from components.ui.widgets import caption, card, notation, notice, plot_card, row, table
from engine import InputError
from engine.calibration.estimators.registry import METHODS
from engine.calibration.parameters.parameter_map import ModelClass
from engine.models.parameters import Parameter
from engine.studies.sampling_study import SamplingResult, SamplingStudy

# The engine's arguments, each with its URL key.
KEYS = {
    "methods": f.ESTIMATORS.key,
    "years": f.YEARS.key,
    "dt": f.SPACING.key,
    "noise": f.NOISE.key,
    "runs": f.SAMPLES.key,
    "seed": f.SEED.key,
}
# A study longer than this, in seconds, waits until the user has asked for a number of runs.
UNASKED_SECONDS = 20


def controls(state: State) -> list[Component]:
    model = model_class(state)
    ticked = {f.ESTIMATORS.key: ",".join(_methods(model, state)) or NOTHING}
    return [
        caption("How far do estimates fall from the truth, and do their intervals hold it?"),
        *common.model_controls(state),
        chips(f.estimators_for(model), ticked),
        chips(f.years_for(model), state),
        row(dropdown(f.SPACING, state), text_box(f.NOISE, state)),
        row(text_box(f.SAMPLES, state, "auto"), text_box(f.SEED, state)),
    ]


def _methods(model: ModelClass, state: State) -> Sequence[str]:
    """Estimators that were ticked for another model quietly give way."""
    field = f.estimators_for(model)
    if state.get(field.key) == NOTHING:
        return []
    ticked = state.get(field.key, "").split(",")
    return [key for key in ticked if key in field.options] or leading_methods(state, field.default)


def _some(field: Choices, ticked: Sequence[str]) -> Sequence[str]:
    if not ticked:
        raise InputError(f"Nothing is ticked under “{field.label}”. Tick at least one.", field.key)
    return ticked


@under_keys(**KEYS)
def design(state: State) -> SamplingStudy:
    model = model_class(state)
    f.ESTIMATORS.read(state)  # refuses a name that no model knows
    return SamplingStudy(
        current(state).model,
        methods=_some(f.ESTIMATORS, _methods(model, state)),
        years=[float(years) for years in _some(f.YEARS, f.years_for(model).read(state))],
        dt=1 / f.DATES_A_YEAR[f.SPACING.read(state)],
        noise=f.NOISE.read(state) * f.BASIS_POINT,
        weights=WEIGHTS.read(state),
        sigma_from=SIGMA_FROM.read(state),
        runs=f.SAMPLES.count(state),
        seed=f.SEED.count(state),
    )


sampling = common.study_job(
    "study-estimators", "Sampling the estimators", [*MODEL_KEYS, *KEYS.values()], design
)
SUMMARY = Download("study-estimators.csv", lambda state: common.frame_csv(sampling(state).table))
EACH_RUN = Download("study-estimates.csv", lambda state: common.frame_csv(sampling(state).runs))


@under_keys(**KEYS)
def results(state: State) -> list[Component]:
    asked, truth = design(state), common.workbench_model(current(state))
    about = (
        f"{asked.runs:,} runs of {f.SPACING.read(state)} samples, quoted with "
        f"{asked.noise / f.BASIS_POINT:g} bp of noise, from {truth}"
    )
    if f.SAMPLES.key not in state and asked.seconds > UNASKED_SECONDS:
        sentence = (
            f"These fits are slow: {asked.runs:,} runs take about {asked.seconds:.0f} seconds. "
        )
        start = action("Start it", {f.SAMPLES.key: str(asked.runs)}, "link")
        return [common.heading("The study has not started.", about), notice([sentence, start])]
    found = sampling(state)
    if found.runs.empty:
        return [common.heading(common.NO_RUN, about), *common.remarks(found.failures, ())]
    estimated = set(found.runs["parameter"])
    offered = {p.name: p for p in asked.model.base.parameters() if p.name in estimated}
    symbols = {name: p.symbol for name, p in offered.items()}
    parameter = offered.get(state.get(f.PARAMETER.key, ""), next(iter(offered.values())))
    rows = _rows(found, parameter, asked.methods)
    sentences = list(found.notes)
    if not found.runs["corrected"].any():
        sentences.append("Only a speed from one rate's history has a correction; none here is one.")
    switch = segments(Choice(f.PARAMETER.key, f.PARAMETER.label, symbols), state)
    figure = distribution_figure(rows, parameter)
    text = "Boxes hold half of the estimates, and whiskers 90%. Hollow is corrected for bias."
    spread = plot_card("Sampling distribution", "study-distribution", figure, text, tools=switch)
    figure = coverage_figure(rows)
    text = "A true 95% interval has its coverage in the grey band. Dashed is corrected for bias."
    coverage = plot_card("Coverage of the 95% interval", "study-coverage", figure, text)
    return [
        common.heading(answer(rows, parameter), about),
        html.Div([spread, coverage], className="panels"),
        card(
            "Bias, spread and coverage",
            _table(rows, parameter, asked.runs),
            caption(
                "Bias is the mean less the truth, and ± its 95% Monte Carlo margin. A correction "
                "aims at the median, so some bias stays in the mean."
            ),
            tools=[SUMMARY.link("Download the summary"), EACH_RUN.link("Download each run")],
        ),
        *common.remarks(found.failures, sentences),
    ]


def answer(rows: pd.DataFrame, parameter: Parameter) -> str:
    """Of the longest sample, by the estimator that came closest."""
    longest = rows[rows["years"] == rows["years"].max()].sort_values("rmse")
    best = longest.iloc[0]
    how = "came closest to" if len(longest) > 1 else "estimated"
    sentence = (
        f"On {duration(best['years'])} of data, “{best['estimator']}” {how} {parameter.symbol}, "
        f"with an RMSE of {quantity(best['rmse'], parameter.unit)}"
    )
    if not best["intervals"]:
        return f"{sentence}, but gave no interval."
    held = f"{best['coverage'] * best['intervals']:,.0f} of {best['intervals']:,.0f} runs"
    return f"{sentence}, and its 95% interval held the truth in {held}."


def _rows(found: SamplingResult, parameter: Parameter, methods: Sequence[str]) -> pd.DataFrame:
    """The parameter's summary, in the order of `methods`, with a name for each estimator."""
    rows = found.table.reset_index()
    rows = rows[rows["parameter"] == parameter.name]
    rows = rows.sort_values("method", key=lambda keys: keys.map(methods.index), kind="stable")
    names = [
        METHODS[method].title + (", corrected" if corrected else "")
        for method, corrected in zip(rows["method"], rows["corrected"], strict=True)
    ]
    return rows.assign(estimator=names, colour=rows["method"].map(methods.index))


def _table(rows: pd.DataFrame, parameter: Parameter, runs: int) -> Component:
    scale, cells = parameter.unit.scale, []
    for _, own in rows.iterrows():
        coverage = f"{100 * own['coverage']:.0f}% of {own['intervals']:,}"
        cells.append(
            [
                own["estimator"],
                f"{own['years']:g}",
                number(scale * own["median"]),
                common.with_margin(scale * own["bias"], scale * own["bias_stderr"], own["runs"]),
                *(number(scale * own[name], 3) for name in ("deviation", "rmse")),
                coverage if own["intervals"] else MISSING,
                f"{own['runs']:,} of {runs:,}",
            ]
        )
    truth = quantity(rows["truth"].iloc[0], parameter.unit)
    first = notation(f"Estimator of {parameter.symbol}, truly {truth}")
    headers = ["Years", "Median", "Bias", "Std. deviation", "RMSE", "Coverage", "Runs fitted"]
    return table("Bias, spread and coverage", [first, *headers], cells)

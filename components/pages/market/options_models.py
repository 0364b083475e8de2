"""Every model on the same quotes, and the σ of both forms of Hull–White through time."""

from typing import cast

from dash import html

from components.background.jobs import job
from components.figures.style import Figure, blank
from components.figures.volatilities import sigma_figure
from components.pages.price.runs import attempt
from components.server.channels import Channel, Request
from components.state import quotes
from components.state.fields import State
from components.ui.controls import action
from components.ui.formats import MISSING
from components.ui.widgets import Content, caption, notes, table
from engine import InputError
from engine.models.cores.stepped import SteppedFactor
from engine.options.fit import OptionFit
from engine.progress import Progress

Fits = dict[str, OptionFit | str]

HEADERS = "Model", "Parameters", "Typical error (bp)", "Worst (bp)"


def _plan(state: State) -> bool:
    quotes.market_day(state)
    return True


@job(
    "option-fits",
    "Calibrating every model",
    (*quotes.DAY_KEYS, quotes.HELD_KAPPA.key, quotes.PAYMENTS.key, *quotes.SELECTION_KEYS),
    _plan,
)
def every_fit(state: State, progress: Progress) -> Fits:
    fits: Fits = {}
    for done, (name, title) in enumerate(quotes.OPTION_MODEL.options.items()):

        def report(fraction: float, _: str, done: int = done, title: str = title) -> None:
            progress((done + fraction) / len(quotes.FAMILIES), title)

        try:
            fits[name] = quotes.option_fit.run({**state, quotes.OPTION_MODEL.key: name}, report)
        except InputError as error:
            fits[name] = str(error)
    return fits


def view(request: Request) -> dict[str, object]:
    fits = attempt(every_fit, request)
    if isinstance(fits, str):
        text = fits if request.pending else "No model is calibrated yet."
        return {"options-models": [caption(text)], "options-sigma-figure": blank(text)}
    chosen = request.state.get(quotes.OPTION_MODEL.key, quotes.CONSTANT)
    rows = [_row(name, fit, name == chosen) for name, fit in fits.items()]
    body = [
        table("The models side by side", HEADERS, rows),
        caption(
            "Errors are in normal volatility; the typical one is their root mean square. G2++ has "
            "two factors, and CIR++ a volatility that grows with the rate. More parameters fit "
            "closer, but need not hedge better. Choose a name to use that model."
        ),
        notes(fit for fit in fits.values() if isinstance(fit, str)),
    ]
    return {"options-models": body, "options-sigma-figure": _sigmas(fits)}


def _row(name: str, fit: OptionFit | str, is_chosen: bool) -> list[Content]:
    title = quotes.OPTION_MODEL.options[name]
    if isinstance(fit, str):
        return [title, MISSING, MISSING, MISSING]
    choice = action(title, {quotes.OPTION_MODEL.key: name}, "link")
    errors = (f"{10_000 * each:.2f}" for each in (fit.rmse, fit.table["error"].abs().max()))
    return [
        html.B(title) if is_chosen else choice,
        str(len(fit.parameters) - len(fit.held)),
        *errors,
    ]


def _sigmas(fits: Fits) -> Figure:
    stepped, constant = fits[quotes.STEPPED], fits[quotes.CONSTANT]
    if isinstance(stepped, str):
        return blank(stepped)
    steps = cast(SteppedFactor, stepped.model.base)
    lines = [(f"Stepped, κ = {steps.kappa[0]:.3f}", steps.times, steps.sigma)]
    if not isinstance(constant, str):
        values = constant.model.base.values()
        lines.append((f"Constant, κ = {values['kappa']:.3f}", (), (values["sigma"],)))
    return sigma_figure(lines, float(stepped.table.iloc[:, 0].max()))


CHANNEL = Channel(
    "options-models", quotes.OPTION_FIT_KEYS, view, ["options-models", "options-sigma-figure"]
)

"""What an exported figure or table says of its data and its model (assets/export.js asks)."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass

import orjson

from components.pages.compare.fields import PART as COMPARISON
from components.pages.data.inspected import inspected_panel
from components.pages.market import model_panels, options_answer, options_models
from components.pages.price.chosen import Implied, chosen, parameters
from components.pages.price.fields import MARKET, SOURCE
from components.pages.price.requests import price_request
from components.pages.scenarios.fields import scenarios
from components.pages.study import bills
from components.pages.study.fields import PART as STUDY
from components.pages.study.fields import SEED
from components.pages.workbench import two_stage
from components.server.downloads import Download
from components.state import quotes
from components.state.curves import MarketCurve, todays_curve
from components.state.fields import Flag, State
from components.state.fitting import Current, calibration, current
from components.state.pinned import pinned_model
from components.state.selection import (
    METHOD,
    SIGMA_FROM,
    WEIGHTS,
    Selection,
    select,
    takes_sigma_from,
)
from components.state.sources import Source
from components.ui.formats import duration, quantity, typeset
from engine import InputError
from engine.calibration.estimators.registry import TWO_STAGE
from engine.calibration.fit import Fit
from engine.calibration.inputs.sample import span
from engine.data import RatePanel
from engine.data.rates import screening
from engine.models.base import DeclaredModel
from engine.models.dynamics import REAL
from engine.models.parameters import Parameter
from engine.pricing.instruments.base import Instrument

# The page that asks, the channel that drew the result, and whether it shows the pinned model.
PAGE, CHANNEL, PINNED = "of.page", "of.channel", Flag("of.pinned", "Pinned model drawn")
NO_BREAK = "\N{NO-BREAK SPACE}"


@dataclass(frozen=True)
class Provenance:
    """`sentences` go under a figure, and `names` into its file's name."""

    sentences: tuple[str, ...] = ()
    names: tuple[str, ...] = ()

    def __add__(self, other: "Provenance") -> "Provenance":
        return Provenance(self.sentences + other.sentences, self.names + other.names)


def _said(sentence: str, *names: str) -> Provenance:
    return Provenance((sentence,), names)


def values_text(model: DeclaredModel, shown: Iterable[Parameter] = ()) -> str:
    values = model.values()
    pairs = (
        f"{p.symbol} = {quantity(values[p.name], p.unit)}" for p in shown or model.parameters()
    )
    return ", ".join(pair.replace(" ", NO_BREAK) for pair in pairs)


def choices(fit: Fit) -> list[str]:
    """What was asked of the method, where it is not the usual."""
    held = [p.symbol for p in fit.model.parameters() if p.name in fit.held] or list(fit.held)
    has_curves = fit.objective is not None
    said = {
        "τ² weights": has_curves and fit.options[WEIGHTS.key] == "tau2",
        "σ from the curves": takes_sigma_from(fit.method)
        and fit.options[SIGMA_FROM.key] == "curves",
        f"trade-off {fit.options.get('tradeoff')}": "tradeoff" in fit.options,
        f"held: {', '.join(held)}": held,
    }
    return [words for words, applies in said.items() if applies]


def pinned(state: State) -> Provenance:
    model = pinned_model(state)
    return (
        _said(f"Pinned, in pink: {model.name}: {values_text(model.base)}.")
        if model
        else Provenance()
    )


def _panel(label: str, source: Source, panel: RatePanel, dates: str = "") -> Provenance:
    sentence = f"{label}: {source.title()} ({dates or span(panel.rates.index)}). {source.credit()}"
    if screening.data_warnings(panel):
        sentence = f"{sentence.rstrip()} These data look damaged: see the Data page."
    return _said(sentence.rstrip(), source.id if source.is_example else source.names()[0])


def _data(selection: Selection, dates: str = "") -> Provenance:
    found = _panel("Data", selection.source, selection.panel, dates)
    if selection.euro_source and selection.euro:
        found += _panel("Euro data", selection.euro_source, selection.euro, dates)
    return found


def _curve(market: MarketCurve) -> Provenance:
    source = market.source
    sentence = f"Curve: {market.origin()}. It {market.description()}. {source.credit()}"
    return _said(sentence.rstrip(), source.id if source.is_example else source.names()[0])


def _model(now: Current) -> Provenance:
    values = values_text(now.model.base, parameters(now))
    if isinstance(now, Implied):
        kind = "co-terminal swaptions" if now.is_coterminal else "option quotes"
        how = f"changed from its fit to {kind}" if now.left_fit else f"fitted to {kind}"
        title = now.options.title
        return _said(f"Model: {title}, {how}: {values}.", title) + _said(now.origin)
    name, curve = now.model.name, _curve(now.market) if now.market else Provenance()
    if now.fit is None or now.selection is None:
        return _said(f"Model: {name}, at chosen values, fitted to no data: {values}.", name) + curve
    method = "; ".join([f"method: {METHOD.options[now.fit.method]}", *choices(now.fit)])
    how = "at chosen values, not the fitted ones" if now.left_fit else f"as fitted ({method})"
    data = _data(now.selection, span(now.fit.history.index))
    return _said(f"Model: {name}, {how}: {values}.", name) + data + curve


def _instrument(instrument: Instrument) -> Provenance:
    terms = []
    for term in instrument.terms():
        value = getattr(instrument, term.name)
        # The price of a right that is not given says nothing.
        if getattr(instrument, term.name.replace("_price", "_from")) is None:
            continue
        if term.choices:
            terms.append(next(label for each, label in term.choices.items() if each == value))
        else:
            digits = f"{round(value * term.unit.scale, 4):,.15g}"
            terms.append(f"{term.label} {typeset(digits, term.unit.label)}")
    return _said(f"Instrument: {instrument.title}; {'; '.join(terms)}.", instrument.title)


def _workbench(state: State) -> Provenance:
    if state.get(CHANNEL) == two_stage.CHANNEL.name:
        return _two_stage(state)
    return _model(current(state)) + (pinned(state) if PINNED.read(state) else Provenance())


def two_stage_fits(state: State) -> list[Fit]:
    """Those that are not refused."""
    fits = []
    for method in TWO_STAGE:
        with suppress(InputError):
            fits.append(calibration(two_stage.two_stage_state(state, method)))
    return fits


def _two_stage(state: State) -> Provenance:
    """The table has its own estimates, which need not be those of the chosen method."""
    selection, fits = select(state), two_stage_fits(state)
    name = selection.model_class.title
    asked = dict.fromkeys(words for fit in fits for words in choices(fit))
    dates = span(fits[0].history.index) if fits else ""
    return _said(f"Model: {'; '.join([name, *asked])}.", name) + _data(selection, dates)


def _data_page(state: State) -> Provenance:
    return _panel("Data", *inspected_panel(state))


def _compare(state: State) -> Provenance:
    if COMPARISON.read(state) != "stability":
        return _data(select(state, with_euro=True))
    selection = select(state)
    name, method = selection.model_class.title, METHOD.options[selection.method(state)]
    return _said(f"Model: {name} (method: {method}).", name) + _data(selection)


def _market(state: State) -> Provenance:
    match state.get(CHANNEL):
        case options_answer.CHANNEL.name:
            return _model(chosen({**state, SOURCE.key: MARKET}))
        case options_models.CHANNEL.name:
            return _said(quotes.origin(state))
        case model_panels.FIT_CHANNEL.name:
            model = model_panels.fitted(state).model
            sentence = f"Model: {model.title}, fitted to this curve: {values_text(model)}."
            return _said(sentence, model.title) + _curve(todays_curve(state))
        case model_panels.DRIFT_CHANNEL.name:
            return _model(current(state)) + _curve(todays_curve(state))
    return _curve(todays_curve(state))


def _price(state: State) -> Provenance:
    return _instrument(price_request(state).struck) + _model(chosen(state))


def _scenarios(state: State) -> Provenance:
    wanted = scenarios(state)
    kind = "real-world" if wanted.measure == REAL else "risk-neutral"
    sentence = (
        f"Simulated, not market data: {wanted.paths:,} {kind} paths of {wanted.steps:,} steps over "
        f"{duration(wanted.horizon)}{', in antithetic pairs' * wanted.antithetic}"
        f"{', adjusted to the curve' * wanted.adjusted} (seed {wanted.seed})."
    )
    return _said(sentence) + _model(chosen(state))


def _study(state: State) -> Provenance:
    simulated = _said(f"Simulated, not market data (seed {SEED.count(state)}).", "simulated")
    if STUDY.read(state) != "bills":
        return simulated + _model(current(state))
    design = bills.design(state)
    sentence = (
        f"{design.runs:,} runs of the HJM model with decaying volatility: "
        f"{values_text(design.truth)}; quote noise {10_000 * design.noise:g} bp."
    )
    return simulated + _said(sentence)


# A page that is not listed shows the Workbench's model.
PAGES: dict[str, Callable[[State], Provenance]] = {
    "data": _data_page,
    "compare": _compare,
    "market": _market,
    "price": _price,
    "scenarios": _scenarios,
    "study": _study,
}


def provenance(state: State) -> Provenance:
    found = PAGES.get(state.get(PAGE, ""), _workbench)(state)
    return Provenance(tuple(dict.fromkeys(found.sentences)), tuple(dict.fromkeys(found.names)))


Download("provenance.json", lambda state: orjson.dumps(provenance(state)).decode())

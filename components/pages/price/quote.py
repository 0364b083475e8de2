"""The price itself. It checks the whole form, so other panels see only good states."""

from dash import html
from dash.development.base_component import Component

from components.pages.price import runs
from components.pages.price.amounts import money
from components.pages.price.check_panel import sampling_sentence
from components.pages.price.chosen import chosen
from components.pages.price.exercise_panel import coterminal_button, exercise_panel
from components.pages.price.fields import CHOICE_KEYS, is_checked
from components.pages.price.model_summary import (
    about_the_model,
    model_summary,
    unused_files,
    warnings,
)
from components.pages.price.refusal import refusing
from components.pages.price.requests import PriceRequest, price_request
from components.server.channels import Channel, Request
from components.ui.formats import MISSING, basis_points, percent, quantity, typeset
from components.ui.verdict import graded
from components.ui.widgets import caption, notes, statistic
from engine import Bond, Swaption
from engine.calibration.inference.verdict import PRICES
from engine.data.volatilities.quotes import period
from engine.models.parameters import Unit
from engine.pricing.instruments.base import Instrument, Option
from engine.pricing.instruments.exercise import BERMUDAN
from engine.pricing.valuation import Valuation, caveats

OUTPUTS = ("refusal", "model", "warnings", "title", "result", "details", "exercise", "about")


def view(request: Request) -> dict[str, object]:
    now, wanted = chosen(request.state), price_request(request.state)
    instrument, size = wanted.struck, wanted.struck.size
    _ = wanted.paths, is_checked(request.state)
    found = runs.attempt(runs.formula if wanted.has_formula else runs.simulation, request)
    result = found if isinstance(found, Valuation) else None
    how = result.method if result else str(found)
    if result and result.monte_carlo:
        how = f"By Monte Carlo: {sampling_sentence(result.monte_carlo, size)} {how}"
    early = result.early_exercise if result else None
    value = statistic("Price", money(result.value, size) if result else MISSING)
    return {
        "price-model": model_summary(now),
        "price-warnings": [*unused_files(now, request.state), *warnings(now, instrument)],
        "price-title": [
            html.H2(_name(instrument), className="lead"),
            *coterminal_button(now, instrument),
        ],
        "price-result": [
            html.Dl(value, id="price-value", className="headline"),
            *_volatilities(instrument, result),
        ],
        "price-details": [
            caption(f"{_description(instrument)} {how}"),
            *graded(now, PRICES),
            html.Div(html.Dl(_figures(wanted, result), id="price-figures"), className="summary"),
            notes(result.notes if result else caveats(now.model)),
        ],
        "price-exercise": [exercise_panel(early, size)] if early else [],
        "price-about": about_the_model(now),
    }


def _name(instrument: Instrument) -> str:
    terms = vars(instrument)
    if isinstance(instrument, Swaption):
        times = f"{period(instrument.expiry)} into {period(instrument.end - instrument.expiry)}"
        return f"{times} {'Bermudan ' * (instrument.exercise == BERMUDAN)}{terms['kind']} swaption"
    if isinstance(instrument, Bond):
        rights = {"callable": instrument.call_from, "puttable": instrument.put_from}
        kind = " and ".join(word for word, first in rights.items() if first is not None)
    else:
        kind = terms["kind"]
    noun = {"cap": "", "bond-option": "on a bond"}.get(instrument.key, instrument.key)
    years = terms.get("expiry", instrument.end)
    return " ".join(filter(None, (period(years), kind, noun)))


def _description(instrument: Instrument) -> str:
    parts = []
    for term in instrument.terms():
        value = getattr(instrument, term.name)
        # An option that is not taken says nothing, and nor does the price at which it would be.
        if getattr(instrument, term.name.replace("_price", "_from")) is None:
            continue
        if term.name == "exercise":  # the title has it
            continue
        if term.choices:
            parts.append(next(label for each, label in term.choices.items() if each == value))
        else:
            shown = f"{value * term.unit.scale:,.{15 if term.unit is Unit.PLAIN else 6}g}"
            parts.append(f"{term.label} {typeset(shown, term.unit.label)}")
    return f"{', '.join(parts).capitalize()}."


def _volatilities(instrument: Instrument, result: Valuation | None) -> list[Component]:
    if not (result and isinstance(instrument, Option)):
        return []
    of = "its best European swaption" if result.early_exercise else instrument.underlying
    normal, black = basis_points(result.normal_volatility, 4), percent(result.black_volatility, 4)
    whose = " (best European)" if result.early_exercise else ""
    needs = "It needs a forward and a strike above zero."
    return [
        html.Dl(statistic(f"Normal volatility{whose}", normal, f"Bachelier's, a year, of {of}")),
        html.Dl(
            statistic(f"Black volatility{whose}", black, f"Lognormal, a year, of {of}. {needs}")
        ),
    ]


def _figures(wanted: PriceRequest, valuation: Valuation | None) -> list[Component]:
    instrument, entries = wanted.struck, []
    if valuation:
        share = round(valuation.value / instrument.size, 12)
        entries.append(("Share of notional", quantity(share, Unit.RATE), "Price over notional"))
    # Beside an option's price, a bare PV01 would be read as the option's own.
    names = {"PV01": "Underlying swap's PV01"} if isinstance(instrument, Option) else {}
    entries += [
        (names.get(f.symbol, f.symbol), quantity(f.value, f.unit, 5), f.meaning)
        for f in (valuation.figures if valuation else instrument.figures(wanted.model))
    ]
    return [statistic(*entry) for entry in entries]


CHANNEL = Channel(
    "price",
    (*CHOICE_KEYS, "price"),
    refusing(view, "price-refusal", "There is no model to price with."),
    [f"price-{name}" for name in OUTPUTS],
    settles=True,
)

"""The price itself, both ways. It checks the whole form, so other panels see only good states."""

from dash import html
from dash.development.base_component import Component

from components.figures.pricing import convergence_figure
from components.figures.style import blank
from components.pages.price import runs
from components.pages.price.amounts import money
from components.pages.price.model_summary import about_the_model, model_summary, warnings
from components.pages.price.requests import PriceRequest, price_request
from components.server.channels import Channel, Request
from components.state.fitting import current
from components.state.keys import MODEL_KEYS
from components.ui.formats import MISSING, basis_points, number, quantity, typeset
from components.ui.verdict import graded
from components.ui.widgets import caption, notes, notice, statistic
from engine.calibration.inference.verdict import PRICES
from engine.models.parameters import Unit
from engine.pricing.engines.base import MonteCarlo, Sampling
from engine.pricing.engines.registry import supporting
from engine.pricing.instruments.base import Instrument, Option
from engine.pricing.valuation import Valuation, caveats
from engine.simulation.estimates import NEGLIGIBLE


def view(request: Request) -> dict[str, object]:
    now, wanted = current(request.state), price_request(request.state)
    paths, size = wanted.paths, wanted.struck.size
    exact = runs.attempt(runs.formula, request) if wanted.has_formula else None
    simulated = runs.attempt(runs.simulation, request)
    best = next((each for each in (simulated, exact) if isinstance(each, Valuation)), None)
    formula = best.closed_form if best else None
    estimate = best.monte_carlo if best else None
    engine = supporting(wanted.model, [wanted.struck], Sampling())[0]
    exact_text = exact if isinstance(exact, str) else engine.method(wanted.struck)
    simulated_text = str(simulated)
    if estimate:
        low, high = (money(end, size) for end in estimate.interval)
        simulated_text = f"95% interval {low} to {high}, from {paths + paths % 2:,} paths."
    prices = [
        _price("Closed form", formula, size, exact_text, "price-formula"),
        _price(
            "Monte Carlo", estimate.value if estimate else None, size, simulated_text, "price-mc"
        ),
    ]
    return {
        "price-model": model_summary(now),
        "price-warnings": warnings(now, wanted.struck),
        "price-result": [
            caption(_description(wanted.struck)),
            html.Div(prices, className="row"),
            *graded(now, PRICES),
            *([_agreement(formula, estimate, size)] if estimate and formula is not None else []),
            html.Div(html.Dl(_figures(wanted, best), id="price-figures"), className="summary"),
            notes(best.notes if best else caveats(now.model)),
        ],
        "price-convergence-figure": (
            convergence_figure(estimate.trace, formula, size) if estimate else blank(simulated_text)
        ),
        "price-about": about_the_model(now),
    }


def _description(instrument: Instrument) -> str:
    parts = []
    for term in instrument.terms():
        value = getattr(instrument, term.name)
        # An option that is not taken says nothing, and nor does the price at which it would be.
        if getattr(instrument, term.name.replace("_price", "_from")) is None:
            continue
        if term.choices:
            parts.append(next(label for each, label in term.choices.items() if each == value))
        else:
            shown = f"{value * term.unit.scale:,.{15 if term.unit is Unit.PLAIN else 6}g}"
            parts.append(f"{term.label} {typeset(shown, term.unit.label)}")
    return f"{instrument.title}: {', '.join(parts).lower()}."


def _price(label: str, value: float | None, size: float, text: str, name: str) -> Component:
    shown = html.Dl(statistic(label, MISSING if value is None else money(value, size)))
    return html.Div([shown, caption(text)], id=name, className="headline")


def _agreement(exact: float, estimate: MonteCarlo, size: float) -> Component:
    gap, slack = abs(estimate.value - exact), NEGLIGIBLE * size
    if gap <= estimate.margin + slack:
        return notice("They agree: the closed form lies inside the 95% interval.")
    apart = f"{number(gap / estimate.stderr, 2)} standard errors" if estimate.stderr else ""
    if estimate.contradicts(exact, slack):
        by = ", or ".join(filter(None, (money(gap, size), apart)))
        return notice(f"They disagree by {by}. See the notes below.", "warning")
    return notice(
        f"The closed form lies outside the 95% interval, {apart} away. Chance puts it outside one "
        "time in twenty; more paths or another seed will tell."
    )


def _figures(wanted: PriceRequest, valuation: Valuation | None) -> list[Component]:
    instrument, entries = wanted.struck, []
    if valuation:
        share = round(valuation.value / instrument.size, 12)
        entries.append(("Share of notional", quantity(share, Unit.RATE), "Price over notional"))
    if valuation and isinstance(instrument, Option):
        meaning = f"The implied Bachelier volatility a year of {instrument.underlying}"
        volatility = valuation.normal_volatility
        shown = MISSING if volatility is None else basis_points(volatility, 4)
        entries.append(("Normal volatility", shown, meaning))
    # Beside an option's price, a bare PV01 would be read as the option's own.
    names = {"PV01": "Underlying swap's PV01"} if isinstance(instrument, Option) else {}
    entries += [
        (names.get(f.symbol, f.symbol), quantity(f.value, f.unit, 5), f.meaning)
        for f in (valuation.figures if valuation else instrument.figures(wanted.model))
    ]
    return [statistic(*entry) for entry in entries]


CHANNEL = Channel(
    "price",
    (*MODEL_KEYS, "price"),
    dict.fromkeys(("price-model", "price-warnings", "price-result", "price-about"), "children")
    | {"price-convergence-figure": "figure"},
    view,
    settles=True,
)

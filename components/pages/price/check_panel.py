"""Monte Carlo beside the formula. Nothing is simulated for it until it is opened."""

from dash import html
from dash.development.base_component import Component

from components.figures.pricing import convergence_figure
from components.pages.price import runs
from components.pages.price.amounts import money
from components.pages.price.fields import CHECK, PRICE_KEYS, is_checked
from components.pages.price.refusal import quiet
from components.pages.price.requests import price_request
from components.server.channels import Channel, Request
from components.ui.controls import action
from components.ui.formats import number
from components.ui.widgets import caption, card, graph, notes, notice, statistic
from engine.pricing.engines.base import MonteCarlo
from engine.pricing.valuation import RULE_BIAS
from engine.simulation.estimates import NEGLIGIBLE


def view(request: Request) -> dict[str, object]:
    has_formula = price_request(request.state).has_formula
    title = "Check by Monte Carlo" if has_formula else "Monte Carlo converging"
    if not is_checked(request.state):
        opener = action("Run the check" if has_formula else "Show", {CHECK.key: "1"})
        return {"price-check": card(title, tools=opener)}
    return {"price-check": card(title, *_body(request), tools=action("Hide", {CHECK.key: "0"}))}


def _body(request: Request) -> list[Component]:
    result = runs.attempt(runs.simulation, request)
    if isinstance(result, str) or (estimate := result.monte_carlo) is None:
        return [caption(str(result))]
    exact, size, early = result.closed_form, result.instrument.size, result.early_exercise
    plot = [
        graph(convergence_figure(estimate.trace, exact, size), id="price-convergence-figure"),
        caption("The estimate as the paths come in. Four times the paths halve the interval."),
    ]
    if exact is None:
        return plot
    bias = RULE_BIAS * abs(early.rights) if early else 0.0
    found = [
        html.Dl(statistic("Monte Carlo", money(estimate.value, size)), id="price-mc"),
        caption(sampling_sentence(estimate, size)),
        _agreement(exact, estimate, size, bias),
        notes(result.notes),
    ]
    halves = [html.Div(half, className="stack") for half in (found, plot)]
    return [html.Div(halves, className="pair")]


def sampling_sentence(estimate: MonteCarlo, size: float) -> str:
    low, high = (money(end, size) for end in estimate.interval)
    return f"95% interval {low} to {high}, from {estimate.paths:,} paths."


def _agreement(exact: float, estimate: MonteCarlo, size: float, bias: float = 0) -> Component:
    gap, slack = abs(estimate.value - exact), NEGLIGIBLE * size
    if gap <= estimate.margin + slack:
        return notice("They agree: the price lies inside the 95% interval.")
    apart = f"{number(gap / estimate.stderr, 2)} standard errors" if estimate.stderr else ""
    if estimate.contradicts(exact, slack + bias):
        by = ", or ".join(filter(None, (money(gap, size), apart)))
        return notice(f"They disagree by {by}. See the notes below.", "warning")
    return notice(
        f"The price lies outside the 95% interval, {apart} away. Chance puts it outside one "
        "time in twenty; more paths or another seed will tell."
    )


CHANNEL = Channel("price-check", (*PRICE_KEYS, CHECK.key), quiet(view))

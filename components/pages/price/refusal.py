"""What the Price and Scenarios pages show in place of results while they have no model."""

from dash import html
from dash.development.base_component import Component

from components.pages.price.chosen import NoModelError
from components.pages.price.fields import COTERMINAL, MARKET, SOURCE
from components.server.channels import Request, View
from components.state.fields import State
from components.state.fitting import current
from components.state.sources import QUOTES, VIEW_KEY
from components.ui.controls import action, page_link
from components.ui.offers import offers
from components.ui.widgets import notation, notice


def slot(name: str) -> Component:
    """While this holds a refusal, the stylesheet hides the results after it."""
    return html.Div(id=name, className="card no-model")


def refusing(view: View, name: str, headline: str) -> View:
    """The page's leading view, which fills the `slot` of that name if there is no model."""

    def answer(request: Request) -> dict[str, object]:
        try:
            return {**view(request), name: None}
        except NoModelError as error:
            lead = html.P(headline, className="lead", role="status")
            buttons = html.Div(_remedies(request.state), className="tools")
            return {name: [lead, notice(notation(str(error)), "warning"), buttons]}

    return answer


def quiet(view: View) -> View:
    """Any other view of the model, which leaves the refusal to the leading one."""

    def answer(request: Request) -> dict[str, object]:
        try:
            return dict(view(request))
        except NoModelError:
            return {}

    return answer


def _remedies(state: State) -> list[Component]:
    if SOURCE.read(state) != MARKET:
        return [*offers(current(state), state), page_link("Open the Workbench", "", {}, "button")]
    whole = [action("Calibrate to all quotes", {COTERMINAL.key: None})]
    return [
        page_link("Open the Market page", "market", {VIEW_KEY: QUOTES}, "button"),
        *whole * COTERMINAL.read(state),
        action("Use the Workbench's model", {SOURCE.key: None, COTERMINAL.key: None}),
    ]

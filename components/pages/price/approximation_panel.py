"""For a model whose bond prices are approximate: their error, measured on its own paths."""

import numpy as np

from components.figures.pricing import martingale_figure
from components.pages.price import runs
from components.pages.price.fields import CONTRACT_KEYS
from components.pages.price.refusal import quiet
from components.pages.price.requests import price_request
from components.server.channels import Channel, Request
from components.ui.formats import basis_points, duration
from components.ui.widgets import caption, card, graph, notes, notice

TITLE = "Error of the approximate bond prices"


def view(request: Request) -> dict[str, object]:
    if not (caveat := price_request(request.state).model.base.price_caveat):
        return {"price-approximation": []}
    test = runs.attempt(runs.approximation, request)
    if isinstance(test, str):
        return {"price-approximation": card(TITLE, caption(test))}
    worst = int(np.abs(test.yield_errors).argmax())
    finding = (
        f"The largest gap between the yields of the paths and of the formula is "
        f"{basis_points(-test.yield_errors[worst], 2)} ± "
        f"{basis_points(test.yield_margins[worst], 2)}, at {duration(test.maturities[worst])}. "
    ) + ("The paths cannot tell it from zero." if test.passed else "That is more than chance.")
    body = notice(finding, "info" if test.passed else "warning"), graph(martingale_figure(test))
    others = (note for note in test.notes if note != caveat)
    return {"price-approximation": card(TITLE, *body, notes(others))}


CHANNEL = Channel("price-approximation", CONTRACT_KEYS, quiet(view))

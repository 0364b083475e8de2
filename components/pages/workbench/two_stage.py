"""Both two-stage fits side by side, as Chattová's tables set them."""

from collections.abc import Callable, Sequence

import numpy as np
from dash.development.base_component import Component

from components.background.jobs import Pending
from components.pages.workbench import trust
from components.pages.workbench.fields import TWO_STAGE as BOTH
from components.server.channels import Channel, Request
from components.state.fields import State, subset
from components.state.fitting import calibration
from components.state.keys import FIT_KEYS
from components.state.selection import METHOD
from components.ui.formats import MISSING, number, with_unit
from components.ui.widgets import Content, caption, card, notice, symbol_with, table
from engine import InputError
from engine.calibration.estimators.registry import TWO_STAGE
from engine.calibration.fit import Fit
from engine.calibration.inference.verdict import USES
from engine.models.parameters import Parameter, Role

TITLE = "Both two-stage fits"


def two_stage_state(state: State, method: str) -> dict[str, str]:
    return subset(state, set(FIT_KEYS) - {"hold", "tradeoff"}) | {METHOD.key: method}


def view(request: Request) -> dict[str, object]:
    if not BOTH.read(request.state):
        return {"two-stage": []}
    fits: list[tuple[Fit, trust.ErrorBars]] = []
    refusals = []
    for method in TWO_STAGE:
        asked = two_stage_state(request.state, method)
        try:
            fits.append((calibration(asked), trust.errors(asked)))
        except Pending as pending:
            request.pending = pending
            return {"two-stage": card(TITLE, notice("They appear when both have been fitted."))}
        except InputError as error:
            refusals.append(notice(f"{METHOD.options[method]}: {error}", "warning"))
    text = (
        "One fits the curves and then the history of the short rate; the other takes them the "
        "other way round. Each is best at what it does first. Standard errors are in brackets."
    )
    body = [side_by_side(fits), caption(text)] if fits else []
    return {"two-stage": card(TITLE, *refusals, *body)}


def side_by_side(fits: Sequence[tuple[Fit, trust.ErrorBars]]) -> Component:
    def across(title: Content, cell: Callable[[Fit], str]) -> list[Content]:
        return [title, *(cell(fit) for fit, _ in fits)]

    first = fits[0][0]
    rows: list[list[Content]] = [
        [symbol_with(p.symbol, with_unit(p.meaning, p.unit)), *(_estimate(p, *f) for f in fits)]
        for p in first.model.parameters()
        if p.role is not Role.STATE
    ]
    rows += [
        across("Log-likelihood of the short rate", lambda fit: number(fit.loglik, 6)),
        across("F, the weighted mean squared yield error", lambda fit: number(fit.objective, 5)),
    ]
    for tenor in (None, *([] if first.market is None else first.market.columns)):
        title = f"RMSE at {tenor} (bp)" if tenor else "RMSE over all tenors (bp)"
        rows.append([title, *(_rmse(fit, tenor) for fit, _ in fits)])
    rows += [[f"For {use}", *(fit.verdict[use].grade for fit, _ in fits)] for use in USES]
    return table(TITLE, ["Quantity", *(METHOD.options[fit.method] for fit, _ in fits)], rows)


def _estimate(p: Parameter, fit: Fit, errors: trust.ErrorBars) -> str:
    value = number(p.unit.scale * getattr(fit.model, p.name))
    if p.name in errors.values:
        return f"{value} ({number(p.unit.scale * errors.values[p.name], 2)})"
    return f"{value} (not identified)" if p.name in errors.unidentified else value


def _rmse(fit: Fit, tenor: str | None) -> str:
    if fit.market is None or fit.fitted is None:
        return MISSING
    errors = fit.fitted - fit.market
    squares = np.ravel(errors if tenor is None else errors.reindex(columns=[tenor])) ** 2
    squares = squares[np.isfinite(squares)]
    return number(10_000 * float(np.sqrt(squares.mean())), 3) if squares.size else MISSING


CHANNEL = Channel("two-stage", (*FIT_KEYS, BOTH.key), view)

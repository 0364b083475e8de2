"""The model that prices and draws scenarios: the Workbench's, or the Market page's."""

from dataclasses import dataclass, field
from typing import cast

from components.background.jobs import job
from components.pages.price.fields import (
    COTERMINAL,
    COTERMINAL_KAPPA,
    INSTRUMENT,
    MARKET,
    SOURCE,
    TENOR,
    typed_instrument,
)
from components.state import quotes
from components.state.fields import State, parse_number, under_keys
from components.state.fitting import Current, current
from components.state.keys import EDIT, TERM_KEYS
from engine import InputError, Shifted
from engine.models.parameters import Parameter
from engine.options.coterminal import calibrate_to_coterminals
from engine.options.fit import OptionFit
from engine.pricing.instruments.exercise import BERMUDAN
from engine.progress import Progress

QUICK_DATES = 30
EXACT = 1e-6  # an error in volatility that shows as 0.01 bp


class NoModelError(InputError):
    """The data or the quotes give no model, and a model's defaults must not stand in for it."""


@dataclass(frozen=True)
class Implied(Current):
    """A model from option quotes, perhaps edited. It has no fit to a history."""

    options: OptionFit = field(kw_only=True)
    origin: str = field(kw_only=True)
    is_coterminal: bool = field(kw_only=True)
    doubts: list[str] = field(kw_only=True)

    @property
    def left_fit(self) -> bool:
        return self.model.base != self.options.model.base


def chosen(state: State) -> Current:
    """Raises `Pending` while a slow fit has yet to run."""
    if SOURCE.read(state) != MARKET:
        return workbench_model(state)
    own = is_coterminal(state)
    try:
        fit = coterminal_fit(state) if own else quotes.option_fit(state)
    except InputError as error:
        if error.argument in state and error.argument not in quotes.FILE_KEYS:
            raise
        raise NoModelError(f"The option quotes give no model. {error}") from None
    model = cast(Shifted, fit.model)
    keys = {p.name: f"{EDIT}.{p.name}" for p in quotes.fitted_parameters(model)}
    edits = {name: parse_number(state[k], k, name) for name, k in keys.items() if k in state}
    if edits and not own:
        with under_keys(**keys):
            model = model.with_base(model.base.with_values(**edits))
    origin, doubts = quotes.origin(state), quotes.mismatch(state)
    if quotes.is_simulated_day(state):
        doubts = ["The curve and the quotes are simulated. Give your own on the Market page."]
    if own and fit.rmse > EXACT:
        doubts = [*doubts, *fit.notes]
    return Implied(
        model, None, None, None, options=fit, origin=origin, is_coterminal=own, doubts=doubts
    )


def workbench_model(state: State) -> Current:
    now = current(state)
    if now.refused:
        raise NoModelError(f"{now.model.base.title} cannot be fitted. {now.failure}")
    return now


def is_coterminal(state: State) -> bool:
    wanted = SOURCE.read(state) == MARKET and COTERMINAL.read(state)
    return wanted and typed_instrument(state).exercise == BERMUDAN


def parameters(now: Current) -> tuple[Parameter, ...]:
    """Under a model from option quotes, only those on which prices depend."""
    if isinstance(now, Implied):
        return quotes.fitted_parameters(now.model)
    return now.model.base.parameters()


def _has_many_dates(state: State) -> bool:
    quotes.market_day(state)
    instrument = typed_instrument(state)
    return bool(instrument.end * vars(instrument)["frequency"] > QUICK_DATES)


@job(
    "price-coterminal",
    "Calibrating to the co-terminal swaptions",
    (*quotes.DAY_KEYS, *TERM_KEYS, INSTRUMENT.key, TENOR.key, COTERMINAL_KAPPA.key),
    _has_many_dates,
)
def coterminal_fit(state: State, _: Progress) -> OptionFit:
    own = typed_instrument(state), COTERMINAL_KAPPA.read(state)
    return calibrate_to_coterminals(*quotes.market_day(state), *own)

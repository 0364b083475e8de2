"""An option against its strike and expiry; fixed payments against the curve and their maturity."""

from components.figures.pricing import Series, profile_figure
from components.figures.style import Figure, blank
from components.pages.price import runs
from components.pages.price.fields import CONTRACT_KEYS
from components.pages.price.orders import Order, order
from components.server.channels import Channel, Request
from components.ui.formats import with_unit
from engine.pricing import ladders
from engine.pricing.instrument import Option
from engine.pricing.profiles import Profile

PANELS = ("price-first", "price-second")
PARTS = {"title": "children", "figure": "figure", "caption": "children"}
RESOLUTION = 1e-7  # of the notional

Panel = tuple[str, Figure, str]


def view(request: Request) -> dict[str, object]:
    wanted = order(request.state)
    if isinstance(wanted.settled, Option):
        panels = _option_panels(wanted, wanted.settled, runs.attempt(runs.option_profiles, request))
    else:
        panels = [_curve_panel(wanted), _maturity_panel(wanted)]
    return {
        f"{name}-{part}": value
        for name, panel in zip(PANELS, panels, strict=True)
        for part, value in zip(PARTS, panel, strict=True)
    }


def _option_panels(wanted: Order, option: Option, profiles: list[Profile] | str) -> list[Panel]:
    axis = option.expiry_label
    titles = "Against the strike", f"Against the {axis.lower()}"
    if isinstance(profiles, str):
        return [(title, blank(profiles), "") for title in titles]
    strikes, expiries = profiles
    held = "The strike is held."
    if wanted.instrument != option:
        held = "Each point is struck at the money."
    captions = (
        f"The implied normal volatility is that of {option.underlying}.",
        f"{option.expiry_note} {held}",
    )
    figures = (
        _profile(Series("Strike (%)", 100 * strikes.points), strikes, 100 * option.level, option),
        _profile(Series(f"{axis} (years)", expiries.points), expiries, option.horizon, option),
    )
    return [
        (title, figure, " ".join([text, *(profile.notes[-1:] if profile.simulated else ())]))
        for title, figure, text, profile in zip(titles, figures, captions, profiles, strict=True)
    ]


def _profile(x: Series, profile: Profile, own: float, option: Option) -> Figure:
    prices = Series("Price", profile.values, RESOLUTION * option.size)
    volatilities = Series("Volatility (bp)", 10_000 * profile.volatilities, 0.1)
    return profile_figure(x, prices, volatilities, own, profile.margins)


def _curve_panel(wanted: Order) -> Panel:
    ladder = ladders.by_parallel_move(wanted.model, wanted.settled)
    moves = Series("Move of every zero yield (bp)", 10_000 * ladder.points)
    slopes = Series("Change for +1 bp", ladder.quotes)
    figure = profile_figure(moves, Series("Price", ladder.values), slopes, 0)
    text = "The whole curve moves at once, which the model's own factors need not do."
    return "Against a parallel move of the curve", figure, text


def _maturity_panel(wanted: Order) -> Panel:
    instrument = wanted.settled
    ladder = ladders.by_maturity(wanted.model, instrument)
    prices = Series("Price", ladder.values, RESOLUTION * instrument.size)
    quotes = Series("", ladder.quotes)
    for first in instrument.figures(wanted.model)[:1]:
        quotes = Series(with_unit(first.symbol, first.unit), first.unit.scale * ladder.quotes, 1e-3)
    years = Series("Maturity (years)", ladder.points)
    figure = profile_figure(years, prices, quotes, instrument.end)
    return "Against the maturity", figure, "Every other term is held."


CHANNEL = Channel(
    "price-profiles",
    CONTRACT_KEYS,
    {f"{name}-{part}": prop for name in PANELS for part, prop in PARTS.items()},
    view,
)

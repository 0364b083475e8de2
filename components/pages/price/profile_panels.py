"""An option against its strike and expiry; fixed payments against the curve and their maturity."""

from itertools import chain

from components.figures.pricing import Plotted, profile_figure
from components.figures.style import Figure, blank
from components.pages.price import runs
from components.pages.price.fields import CONTRACT_KEYS
from components.pages.price.refusal import quiet
from components.pages.price.requests import PriceRequest, price_request
from components.server.channels import Channel, Request
from components.ui.formats import with_unit
from engine import InputError
from engine.pricing.instruments.base import Option
from engine.pricing.profiles import PriceProfile, by_maturity, by_shift

PANELS = ("price-first", "price-second")
OUTPUTS = [f"{name}-{part}" for name in PANELS for part in ("title", "figure", "caption")]
FIXED_TITLES = "Against a parallel move of the curve", "Against the maturity"
RESOLUTION = 1e-7  # of the notional

Panel = tuple[str, Figure, str]


def view(request: Request) -> dict[str, object]:
    wanted = price_request(request.state)
    if isinstance(wanted.struck, Option):
        panels = _option_panels(wanted, wanted.struck, runs.attempt(runs.option_profiles, request))
    else:
        try:
            panels = [_shift_panel(wanted), _maturity_panel(wanted)]
        except InputError as error:
            panels = [(title, blank(str(error)), "") for title in FIXED_TITLES]
    return dict(zip(OUTPUTS, chain(*panels), strict=True))


def _option_panels(
    wanted: PriceRequest, option: Option, profiles: list[PriceProfile] | str
) -> list[Panel]:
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
        _profile(Plotted("Strike (%)", 100 * strikes.points), strikes, 100 * option.level, option),
        _profile(Plotted(f"{axis} (years)", expiries.points), expiries, option.horizon, option),
    )
    return [
        (title, figure, f"{text} {profile.note}".strip())
        for title, figure, text, profile in zip(titles, figures, captions, profiles, strict=True)
    ]


def _profile(x: Plotted, profile: PriceProfile, own: float, option: Option) -> Figure:
    prices = Plotted("Price", profile.values, RESOLUTION * option.size)
    volatilities = Plotted("Volatility (bp)", 10_000 * profile.quotes, 0.1)
    return profile_figure(x, prices, volatilities, own, profile.margins)


def _shift_panel(wanted: PriceRequest) -> Panel:
    profile = by_shift(wanted.model, wanted.struck)
    moves = Plotted("Move of every zero yield (bp)", 10_000 * profile.points)
    slopes = Plotted("Change for +1 bp", profile.quotes)
    figure = profile_figure(moves, Plotted("Price", profile.values), slopes, 0)
    text = "The whole curve moves at once, which the model's own factors need not do."
    return FIXED_TITLES[0], figure, text


def _maturity_panel(wanted: PriceRequest) -> Panel:
    instrument = wanted.struck
    profile = by_maturity(wanted.model, instrument)
    prices = Plotted("Price", profile.values, RESOLUTION * instrument.size)
    quotes = Plotted("", profile.quotes)
    for first in instrument.figures(wanted.model)[:1]:
        title = with_unit(first.symbol, first.unit)
        quotes = Plotted(title, first.unit.scale * profile.quotes, 1e-3)
    years = Plotted("Maturity (years)", profile.points)
    figure = profile_figure(years, prices, quotes, instrument.end)
    return FIXED_TITLES[1], figure, "Every other term is held."


CHANNEL = Channel("price-profiles", CONTRACT_KEYS, quiet(view), OUTPUTS)

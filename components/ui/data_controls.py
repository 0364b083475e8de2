"""The controls that choose the data and a fit's options, for any page."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from dash.development.base_component import Component

from components.server.channels import Request
from components.state.fields import Choice, Choices, State
from components.state.keys import OPTION_KEYS
from components.state.pairing import on_choosing, swapped
from components.state.selection import (
    METHOD,
    MODEL,
    SHORT_AS,
    SIGMA_FROM,
    STEP,
    WEIGHTS,
    readable,
    select,
    sources,
    takes_sigma_from,
)
from components.state.sources import DOMESTIC, EURO, NO_DATA, Source
from components.state.start import RECOMMENDED
from components.ui.controls import action, also_by_value, chips, dropdown, text_box
from components.ui.uploader import data_picker, removal_button
from components.ui.widgets import fold, row
from engine import InputError
from engine.calibration.estimators.registry import ESTIMATORS, default_method, why_not
from engine.calibration.inputs.arguments import usual_short
from engine.calibration.inputs.sample import SVENSSON, choose_columns
from engine.data import RatePanel, convention_sentence
from engine.data.words import listed, quoted

AS_QUOTED = "continuous"
CONVENTIONS = {
    "auto": "as the file tells",
    "continuous": "continuous zero yields",
    "simple-act360": "simple, ACT/360",
    "simple-act365": "simple, ACT/365",
    "discount-act360": "bills' discount, ACT/360",
    "annual": "compounded annually",
    "semi-annual": "compounded twice a year",
    "par": "par yields, two coupons a year",
    "par-annual": "par yields, one coupon a year",
    "discount-factor": "discount factors",
}


def whole_panel(state: State) -> RatePanel | None:
    """None where the data cannot be read; the controls must be drawn all the same."""
    with suppress(InputError):
        return readable(sources(state)[0])
    return None


def slot_picker(request: Request, slot: str = DOMESTIC, label: str = "Data") -> list[Component]:
    both = dict(zip((DOMESTIC, EURO), sources(request.state), strict=True))
    known = [*request.owned, *(source.id for source in both.values() if source)]
    return [
        data_picker(slot, label, both[slot], known),
        *_joining_button(both[slot], (request.shown or {}).get(slot)),
        *removal_button(both[slot], request.owned),
    ]


def _joining_button(chosen: Source | None, before: str | None) -> list[Component]:
    """Offered when one upload has just replaced another, and the two read as one longer panel."""
    if chosen is None or before is None or before == chosen.id:
        return []
    earlier, joined = replace(chosen, id=before), replace(chosen, id=f"{before},{chosen.id}")
    with suppress(InputError):
        if len(joined.panel().rates) > max(len(each.panel().rates) for each in (earlier, chosen)):
            choices = {f"{chosen.slot}.{key}": value for key, value in chosen.choices.items()}
            label = f"Add these dates to {quoted(earlier.title(), 60)}"
            return [action(label, {chosen.slot: joined.id, **choices}, "offer")]
    return []


def data_pickers(request: Request, with_euro: bool) -> list[Component]:
    if not with_euro:
        return slot_picker(request)
    pickers = slot_picker(request, DOMESTIC, "Domestic data")
    pickers += slot_picker(request, EURO, "Euro data")
    if any(source and source.id != NO_DATA for source in sources(request.state)):
        pickers.append(action("Swap domestic and euro", swapped(request.state), "link"))
    return pickers


def model_menu(state: State) -> Component:
    return also_by_value(dropdown(MODEL, state), on_choosing(state))


def convention_control(source: Source, label: str = "Quote convention") -> Component:
    """With what the quotes were taken to be."""
    sentence = ""
    with suppress(InputError):
        reading = source.panel().reading
        sentence = convention_sentence(reading) if reading else ""
    field = Choice(f"{source.slot}.convention", label, CONVENTIONS, AS_QUOTED)
    return dropdown(field, {field.key: source.choices.get("convention", "")}, sentence)


def suitable_methods(field: Choice, state: State) -> tuple[Choice, dict[str, str]]:
    """The field with its default for these data, and why each unsuitable method is."""
    with suppress(InputError):
        chosen = select(state)
        data = chosen.model_class, chosen.panel, chosen.euro
        reasons = {key: reason for key in field.options if (reason := why_not(key, *data))}
        return replace(field, default=default_method(*data)), reasons
    return field, {}


def method_menu(field: Choice, state: State, reasons: Mapping[str, str]) -> Component:
    first = next(key for key in field.options if key != RECOMMENDED)
    return dropdown(field, state, unavailable=reasons, headings={first: "The papers' methods"})


def options_fold(state: State, *controls: Component) -> Component:
    """Open while an option is set: it carries over to other data, and must not do so unseen."""
    return fold(
        "Fit options", *controls, is_open=any(key in state for key in (*OPTION_KEYS, STEP.key))
    )


def option_controls(
    panel: RatePanel | None, state: State, methods: Sequence[str]
) -> list[Component]:
    """Those that act on any of `methods`."""
    acting = [method for method in methods if takes_sigma_from(method)]
    titles = listed(METHOD.options[method] for method in acting)
    hint = f"For {titles} only." if len(acting) < len(methods) else ""
    sigma = [dropdown(SIGMA_FROM, state, hint)] if acting else []
    parts = [row(*sigma, dropdown(WEIGHTS, state))]
    if panel is not None:
        labels = {str(label): str(label) for label in panel.rates.columns}
        choices = labels | ({SVENSSON: "Svensson curve's short end"} if len(labels) > 1 else {})
        short = Choice("short", "Short rate", choices, _usual_short(panel, state, methods))
        parts.append(row(dropdown(short, state), dropdown(SHORT_AS, state)))
        if len(labels) > 1:
            usual = choose_columns(panel).tenors
            with suppress(InputError):
                usual = choose_columns(panel, state.get(short.key, short.fallback)).tenors
            parts.append(chips(Choices("tenors", "Tenors to fit", labels, usual), state))
    return [*parts, text_box(STEP, state, "follows the dates", "A fraction such as 1/252 works.")]


def _usual_short(panel: RatePanel, state: State, methods: Sequence[str]) -> str:
    """The tenor that the fit takes, which depends on the window and on the method."""
    with suppress(InputError):
        chosen = select(state)
        method = RECOMMENDED if RECOMMENDED in methods else next(iter(methods), RECOMMENDED)
        return usual_short(chosen.panel, chosen.model_class, ESTIMATORS[method])
    return choose_columns(panel).short

"""The controls of the set."""

from dataclasses import replace

from dash.development.base_component import Component

from components.pages.scenarios.fields import FAN_TENOR, FREQUENCY, SCENARIOS, frequency_of, grid
from components.server.channels import Channel, Request
from components.server.settings import settings
from components.state.fields import State
from components.ui.controls import also_setting, dropdown, text_box
from components.ui.widgets import caption, row
from engine import InputError


def view(request: Request) -> dict[str, object]:
    state = request.state
    controls = SCENARIOS.controls(state)
    return {
        "scenarios-setup": [
            _dates(controls["horizon"], state),
            row(controls["paths"], controls["seed"]),
            *(controls[name] for name in ("tenors", "measure", "antithetic", "adjusted")),
            caption(f"This server allows paths × steps of up to {settings().max_path_steps:,}."),
        ],
        "scenarios-fan-tenor": text_box(FAN_TENOR, state),
    }


def _dates(horizon: Component, state: State) -> Component:
    """A link may count its steps. If they have a name, a new horizon keeps their length."""
    try:
        years, steps = grid(state)
    except InputError:  # the answer reports it
        return row(horizon, dropdown(FREQUENCY, state))
    if frequency := frequency_of(years, steps):
        menu = dropdown(replace(FREQUENCY, default=frequency), state)
        return row(also_setting(horizon, {FREQUENCY.key: frequency}), menu)
    counted = {"": f"{steps:,} in all", **FREQUENCY.options}
    return row(horizon, dropdown(replace(FREQUENCY, options=counted), state))


CHANNEL = Channel(
    "scenarios-setup",
    (FREQUENCY.key, SCENARIOS.key("steps")),
    view,
    ("scenarios-setup", "scenarios-fan-tenor"),
    draws_controls=True,
)

"""A model kept for comparison, under the keys pin.model, pin.shifted and pin.<parameter>."""

from components.state.curves import todays_curve
from components.state.fields import State
from components.state.fitting import SHIFTED, with_sliders
from components.state.selection import model_class
from engine import InputError, Shifted
from engine.models.base import Model

PIN = "pin"


def pinned_model(state: State) -> Model | None:
    prefix = f"{PIN}."
    own = {k.removeprefix(prefix): v for k, v in state.items() if k.startswith(prefix)}
    if not own:
        return None
    try:
        declared = with_sliders(model_class(own)(), own)
        return Shifted(declared, todays_curve(state).curve) if SHIFTED.read(own) else declared
    except InputError as error:
        raise InputError(f"The pinned model cannot be drawn. {error}") from None

"""A channel's figures at several values of one key, between which assets/frames.js blends."""

import logging
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from werkzeug.exceptions import BadRequest

from components.background.jobs import Pending
from components.figures.style import Figure, Trace
from components.server.capacity import UnavailableError
from components.state.fields import State, state_of
from engine import InputError

MOST_FRAMES = 9  # in one request
# A frame is neither hovered over nor exported.
UNUSED = ("customdata", "hovertemplate", "meta")

Frames = Callable[[State, str, Sequence[float]], Sequence[Mapping[str, Figure]]]

log = logging.getLogger(__name__)


def answer_frames(frames: Frames, message: Mapping[str, Any]) -> dict[str, object]:
    """Without frames the browser asks the channel's view at each move, and that says what is wrong.

    A trace's x and y are places in `arrays`, as most of them are the same in every frame.
    """
    key, values = message.get("key"), message.get("values")
    if not isinstance(key, str) or not isinstance(values, list) or len(values) > MOST_FRAMES:
        raise BadRequest
    if not all(type(value) in (int, float) for value in values):
        raise BadRequest
    arrays: list[object] = []
    places: dict[str, int] = {}

    def place(array: dict[str, str]) -> int:
        if array["bdata"] not in places:
            places[array["bdata"]] = len(arrays)
            arrays.append(array)
        return places[array["bdata"]]

    def lean(trace: Trace) -> Trace:
        kept = {name: part for name, part in trace.items() if name not in UNUSED}
        return kept | {axis: place(kept[axis]) for axis in "xy" if isinstance(kept.get(axis), dict)}

    start = time.thread_time()
    try:
        made = frames(state_of(message.get("state")), key, values)
    except (InputError, Pending, UnavailableError):
        made = []
    except Exception:
        log.exception("The frames of a slider failed")
        made = []
    sent = [
        {target: each | {"data": list(map(lean, each["data"]))} for target, each in frame.items()}
        for frame in made
    ]
    return {"frames": sent, "arrays": arrays, "spentMs": 1000 * (time.thread_time() - start)}

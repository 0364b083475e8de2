"""A channel keeps some outputs in step with some URL keys.

The browser (assets/channels.js) sends the state whenever a watched key changes, with one request
in flight at a time, so a drag never builds a queue. The view returns the outputs that it has.
"""

import logging
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import starmap
from typing import Any, TypedDict

import flask
import orjson
from dash import Input, Output, callback, dcc, hooks, html, no_update
from dash.development.base_component import Component
from werkzeug.exceptions import BadRequest

from components.background.jobs import UNEXPECTED, Pending
from components.manual.glossary import explained
from components.server.capacity import UnavailableError
from components.server.frames import Frames, answer_frames
from components.state.fields import state_of
from components.ui.controls import problem_slot
from engine import InputError

log = logging.getLogger(__name__)


@dataclass
class Request:
    state: dict[str, str]
    # The state behind what the page shows now; None until this channel has first succeeded.
    shown: dict[str, str] | None = None
    # Ids of the uploads that this browser made.
    owned: Sequence[str] = ()
    # A view that shows what it can without a slow result puts that result's `Pending` here.
    pending: Pending | None = None
    # Sentences about parts of the link that had to be ignored.
    ignored: dict[str, str] = field(default_factory=dict)


class Suggestion(TypedDict):
    label: str
    set: Mapping[str, str | None]


class OfferError(InputError):
    """Its sentence is followed by a button for each offer."""

    def __init__(self, message: str, argument: str | None, offers: Sequence[Suggestion]) -> None:
        super().__init__(message, argument)
        self.offers = offers


def _as_json(value: object) -> bytes:
    return orjson.dumps(value, lambda part: part.to_plotly_json(), orjson.OPT_SERIALIZE_NUMPY)


def _route(path: str, answer: Callable[[dict[str, Any]], object]) -> None:
    """A route from JSON to JSON, under the app's prefix and inside its guards."""

    def serve() -> flask.Response:
        message = flask.request.get_json()
        if not isinstance(message, dict):
            raise BadRequest
        return flask.Response(_as_json(answer(message)), mimetype="application/json")

    hooks.route(path, methods=("POST",))(serve)


View = Callable[[Request], Mapping[str, object]]


@dataclass(frozen=True)
class Channel:
    """`fills` are the ids that the view fills, or else it fills the one that has its name. It sets
    their children, the figure of an id that ends in `-figure`, or a property named after a dot.

    An InputError leaves the outputs as they are, and its sentence appears by the control that its
    `argument` names, or else at `mount()`.

    With `settles`, changes to the watched keys reach the URL and the other channels only once
    this view has succeeded on them. With `draws_controls`, the view sees changes before they
    settle, and runs again when a button or a click on a graph has changed the state. With
    `direct`, the outputs are figures and plain `html` elements, which come by a route of their own
    and are drawn by assets/paint.js. With `frames` too, its figures follow a slider in the browser.
    """

    name: str
    watch: Sequence[str]
    view: View
    fills: Sequence[str] = ()
    settles: bool = False
    draws_controls: bool = False
    direct: bool = False
    frames: Frames | None = None
    # (key, values): with any other value, the view has nothing to show and is left in peace.
    only_for: tuple[str, Sequence[str]] | None = None

    @cached_property
    def outputs(self) -> dict[str, str]:
        parts = (each.partition(".") for each in self.fills or [self.name])
        return {i: p or ("figure" if i.endswith("-figure") else "children") for i, _, p in parts}

    def __post_init__(self) -> None:
        if frames := self.frames:
            _route(f"channel/{self.name}/frames", lambda message: answer_frames(frames, message))
        if self.direct:
            _route(f"channel/{self.name}", self._answer_directly)
            return
        outputs = [Output({"reply": self.name}, "data"), *starmap(Output, self.outputs.items())]
        request = Input({"request": self.name}, "data")
        callback(outputs, request, prevent_initial_call=True)(self.answer)

    def mount(self) -> Component:
        """Place this once in the page, where the channel's general messages belong."""
        config = {
            "name": self.name,
            "watch": list(self.watch),
            "settles": self.settles,
            "outputs": list(self.outputs),
            "direct": self.direct,
            "hasFrames": self.frames is not None,
            "onlyFor": self.only_for,
            "drawsControls": self.draws_controls,
        }
        stores = [dcc.Store({"channel": self.name}, data=config)]
        stores += [dcc.Store({kind: self.name}) for kind in ("request", "reply")]
        return html.Div([*stores, problem_slot(f"channel:{self.name}")], className="channel")

    def answer(self, message: dict[str, Any]) -> list[object]:
        reply, fresh = self._reply(message)
        return [reply, *(fresh.get(target, no_update) for target in self.outputs)]

    def _answer_directly(self, message: dict[str, Any]) -> object:
        reply, fresh = self._reply(message)
        return reply | {"paint": fresh}

    def _reply(self, message: dict[str, Any]) -> tuple[dict[str, object], dict[str, object]]:
        """What the browser is told, and the outputs that it does not have yet."""
        shown = None if message.get("shown") is None else state_of(message["shown"])
        listed = message.get("owned")
        owned = [str(upload) for upload in listed[:10]] if isinstance(listed, list) else []
        request = Request(state_of(message.get("state")), shown, owned)
        reply: dict[str, object] = {"ok": False, "ignored": request.ignored}
        results: Mapping[str, object] = {}
        try:
            results = self._view_despite_link(request, first=bool(message.get("first")))
            results = {
                k: explained(v) if self.outputs[k] == "children" else v for k, v in results.items()
            }
            reply["ok"] = True
        except Pending as pending:
            request.pending = pending
        except InputError as error:
            offers = error.offers if isinstance(error, OfferError) else []
            reply["problem"] = {"text": str(error), "key": error.argument, "offers": offers}
        except UnavailableError as error:
            reply["problem"] = {"text": str(error), "passing": True}
        except Exception:
            log.exception("The view %s failed", self.name)
            reply["problem"] = {"text": UNEXPECTED}
        reply["pending"] = request.pending.order if request.pending else None
        # A figure that has not changed is not sent, which spares the browser a repaint.
        seen = message["seen"] if isinstance(message.get("seen"), dict) else {}
        digests = {
            target: zlib.crc32(_as_json(value))
            for target, value in results.items()
            if self.direct or self.outputs[target] == "figure"
        }
        reply["digests"] = digests
        unchanged = {target for target, digest in digests.items() if seen.get(target) == digest}
        fresh = {target: value for target, value in results.items() if target not in unchanged}
        return reply, fresh

    def _view_despite_link(self, request: Request, first: bool) -> Mapping[str, object]:
        """On opening a link there is no last good result to keep, so a bad key is set aside."""
        while True:
            try:
                return self.view(request)
            except InputError as error:
                if not first or error.argument not in request.state:
                    raise
                request.ignored[error.argument] = str(error)
                del request.state[error.argument]

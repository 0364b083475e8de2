"""What the shell needs to know of a page."""

from collections.abc import Callable
from dataclasses import dataclass

from dash.development.base_component import Component

from components.state.fields import State


@dataclass(frozen=True)
class Page:
    """`layout` must not fail on any state: the page's channels report what is wrong with it."""

    path: str
    title: str
    layout: Callable[[State], Component]

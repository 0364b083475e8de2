"""The menu of ready-made parameters: lessons that need no data, and the papers' own."""

import json
from typing import Any

from dash.development.base_component import Component

from components.state.fields import Field
from components.state.fitting import SHIFTED
from components.state.selection import MODEL
from components.state.sources import DOMESTIC, NO_DATA
from components.ui.controls import control_id, heading_option, labelled, menu
from engine.models.base import DeclaredModel
from engine.models.registry import MODELS

PRESET = Field("preset", "Presets")


def presets_menu(model: type[DeclaredModel]) -> Component:
    teacher = next(each for each in (model, *MODELS.values()) if each.lessons)
    scene = {MODEL.key: teacher.key, DOMESTIC: NO_DATA, SHIFTED.key: None}
    options: Any = [heading_option(f"{teacher.title} without data")]
    options += [
        {"label": name, "value": json.dumps({**scene, **values})}
        for name, values in teacher.lessons.items()
    ]
    if model.presets:
        options.append(heading_option("From the papers, on these data"))
        options += [
            {"label": name, "value": json.dumps(dict(values))}
            for name, values in model.presets.items()
        ]
    key, prompt = control_id(PRESET.key, "changes"), "Normal, inverted, humped…"
    return labelled(PRESET, menu(options, None, id=key, placeholder=prompt))

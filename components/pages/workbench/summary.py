"""The figures above the panels, and the notes on the model below them."""

from contextlib import suppress

import numpy as np
from dash import html
from dash.development.base_component import Component

from components.manual.glossary import meanings
from components.pages.workbench.density_panel import below_zero
from components.pages.workbench.scene import Scene
from components.state.fitting import matching_notes
from components.ui.controls import command
from components.ui.formats import basis_points, duration, number, percent
from components.ui.widgets import notes, statistic
from engine import InputError
from engine.models.base import Model
from engine.models.shape import curve_shape
from engine.models.structure import ONE_FACTOR, collapses

LONGEST_BOND = 30.0
REMOTE = 0.05
CREDIBLE_YIELD = 0.4
VISIBLE_JUMP = 0.001
SEE_NOTES = "The notes under the panels explain this."
SHAPES = (
    "Today's model curve. A normal curve rises with maturity and an inverted one falls; a hump "
    "is a rise and then a fall, and a dip the reverse."
)
TURNS = {"H": "hump", "D": "dip"}


def summary(scene: Scene) -> list[Component]:
    model, declared = scene.model, scene.declared
    half_life = declared.half_life()
    entries = []
    if scene.submodels and scene.submodels[0].evaluation.rmse is not None:
        label = "Curve RMSE" if model is declared else "RMSE, unmatched"
        meaning = (
            "The typical miss: the root mean square of model − market, on all dates and tenors."
        )
        entries.append((label, basis_points(scene.submodels[0].evaluation.rmse), meaning))
    entries += [
        (
            "Half-life",
            "no reversion" if half_life is None else number(half_life, 3, "y"),
            "The time in which the expected gap to the long-run level halves.",
        ),
        _long_end(model, scene.longest_maturity),
    ]
    with suppress(InputError):  # the density panel says why there is no law
        label = f"P(r < 0) in {duration(scene.horizon)}"
        entries.append(
            (label, below_zero(scene.final_law), "The real-world chance of a negative rate.")
        )
    shape = shape_in_words(curve_shape(model, scene.longest_maturity))
    entries.append((f"Shape to {duration(scene.longest_maturity)}", shape, SHAPES))
    conditions = model.conditions() | ({"Factors": "collapsed"} if collapses(declared) else {})
    entries += [(label, word, _on_condition(label)) for label, word in conditions.items()]
    return [html.Dl([statistic(*entry) for entry in entries]), _status(scene)]


def shape_in_words(shape: str) -> str:
    """The engine spells several turns in letters: "DH" is a dip and then a hump."""
    if set(shape) <= set(TURNS):
        return ", then ".join(TURNS[letter] for letter in shape)
    return {"inverse": "inverted"}.get(shape, shape)


def _on_condition(label: str) -> str:
    return f"{meanings().get(label.partition(',')[0], '')} {SEE_NOTES}".strip()


def _yield_at(model: Model, maturity: float) -> float:
    """NaN where there is no bond price."""
    return float(model.yields_at(np.array([maturity]), model.base.state[None])[0, 0])


def _remote_limit(model: Model) -> tuple[float, float] | None:
    """(long yield, yield at LONGEST_BOND) where the first says nothing about any real bond."""
    limit, far = model.long_yield(), _yield_at(model, LONGEST_BOND)
    return (limit, far) if limit is not None and abs(limit - far) > REMOTE else None


def _long_end(model: Model, longest: float) -> tuple[str, str, str]:
    if remote := _remote_limit(model):
        doubt = " (not credible)" if abs(remote[1]) > CREDIBLE_YIELD else ""
        return f"Yield at {duration(LONGEST_BOND)}{doubt}", percent(remote[1]), SEE_NOTES
    limit = model.long_yield()
    value = "has no limit" if limit is None else percent(limit)
    far = limit is not None and abs(limit - _yield_at(model, longest)) > REMOTE
    label = "Long yield (extrapolated)" if far else "Long yield"
    return label, value, "The limit of the yield as maturity grows."


def _status(scene: Scene) -> Component:
    name, fit = html.Strong(scene.model.name), scene.fit
    if scene.now.left_fit:
        back = command("Back to the fit", "backToFit", "link")
        text = html.Span([name, "The sliders have left the fit"])
        return html.Div([text, back], className="status left")
    return html.Div(
        html.Span([name, "At the fit" if fit else "Not calibrated"]), className="status"
    )


def _jump_note(model: Model, scene: Scene) -> list[str]:
    if model is scene.declared:
        return []
    matched, own = model.yields(0.0), scene.declared.yields(0.0)
    if abs(matched - own) < VISIBLE_JUMP:
        return []
    return [
        f"The paths start at that curve's instantaneous rate of {percent(matched)}, not at the "
        f"model's own {percent(own)}."
    ]


def model_notes(scene: Scene) -> list[Component]:
    model = scene.model
    sentences = [*model.notes(), scene.declared.law_caveat]
    if remote := _remote_limit(model):
        sentences.append(
            f"The long yield, the curve's limit, is {percent(remote[0])}. The curve nears it only "
            "far beyond any real bond, so it reflects slow reversion and not the market."
        )
    if collapses(scene.declared):
        sentences.append(ONE_FACTOR)
    sentences += [*matching_notes(scene.now), *_jump_note(model, scene)]
    return [notes(filter(None, sentences))] if any(sentences) else []

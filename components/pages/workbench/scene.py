"""What the four panels share for one state: the model, its paths and its errors."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from components.pages.workbench import fields
from components.server.capacity import past_limit
from components.server.channels import Request
from components.server.settings import settings
from components.state.fitting import Current
from components.ui.date_controls import DATE
from engine import Shifted, simulate
from engine.calibration.fit import Fit
from engine.calibration.objectives.evaluation import Evaluation
from engine.models.base import DeclaredModel, Model
from engine.models.laws.base import Law
from engine.simulation.paths import Run
from engine.simulation.schemes import EULER

# Euler's scheme takes at least this many steps in a reversion time, up to a cap.
STEPS_PER_REVERSION = 5
MOST_AUTOMATIC_STEPS = 1200


@dataclass(frozen=True)
class SubModelFit:
    name: str
    fit: Fit
    model: DeclaredModel
    evaluation: Evaluation


class Scene:
    """Reads every field at once, so that a bad one is reported by its control."""

    def __init__(self, request: Request, now: Current) -> None:
        self.request, self.state, self.now = request, request.state, now
        self.model: Model = now.model
        self.declared, self.fit = now.model.base, now.fit
        self.horizon = fields.HORIZON.given(self.state) or self._natural_horizon()
        self.scheme = fields.view_of(fields.SCHEME, self.declared, self.state)
        self.steps = round(fields.STEPS.given(self.state) or self._natural_steps())
        self.paths, self.seed = fields.PATHS.count(self.state), fields.SEED.count(self.state)
        self.measure = fields.MEASURE.read(self.state)
        self.euler_steps = fields.EULER_STEPS.count(self.state)
        self.date = DATE.read(self.state)
        self.two_stage = fields.TWO_STAGE.read(self.state)
        self.density_view = fields.view_of(fields.DENSITY, self.declared, self.state)
        self.pair = fields.view_of(fields.PAIR, self.declared, self.state)
        self.curve_view = fields.view_of(fields.CURVES, self.declared, self.state)
        self.scans_euro = fields.view_of(fields.SUBMODEL, self.declared, self.state) == "euro"
        if self.paths * self.steps > (limit := settings().max_path_steps):
            typed = fields.PATHS if fields.PATHS.key in self.state else fields.STEPS
            raise past_limit(self.paths, self.steps, limit, typed.key)

    def moved(self, key: str, value: float) -> "Scene":
        """With one slider elsewhere, and the data and the fit not looked up again."""
        declared, market = self.declared.with_values(**{key: value}), self.now.market
        model = Shifted(declared, market.curve) if market else declared
        return Scene(Request(self.state | {key: repr(value)}), replace(self.now, model=model))

    def _natural_horizon(self) -> float:
        years = len(self.fit.history) * self.fit.dt if self.fit else 10
        return 5.0 if years >= 10 else 2.0 if years >= 3 else 1.0

    def _natural_steps(self) -> int:
        fastest = float(np.diag(self.declared.dynamics.reversion).max())
        needed = STEPS_PER_REVERSION * fastest * self.horizon if self.scheme == EULER else 0
        return math.ceil(min(max(fields.STEPS.default, needed), MOST_AUTOMATIC_STEPS))

    @cached_property
    def run(self) -> Run:
        return simulate(
            self.model, self.horizon, self.steps, self.paths, self.seed, self.scheme, self.measure
        )

    @cached_property
    def final_law(self) -> Law:
        return self.model.law(self.horizon)

    @cached_property
    def submodels(self) -> list[SubModelFit]:
        """The domestic sub-model, then the euro sub-model if there is one. Empty without a fit."""
        if self.fit is None:
            return []
        euro = self.declared.submodel and self.declared.submodel.of(self.declared)
        pairs = ("Domestic", self.fit, self.declared), ("Euro", self.fit.euro, euro)
        return [
            SubModelFit(name, fit, model, fit.evaluate(model))
            for name, fit, model in pairs
            if fit and model
        ]

    @cached_property
    def longest_maturity(self) -> float:
        has_curves = self.fit is not None and self.fit.market is not None
        return float(np.max(self.fit.tenors)) if self.fit and has_curves else 30.0

"""Least squares on one curve, where the state is searched along with the parameters."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from engine.arrays import Array
from engine.calibration.objectives.criteria import ERROR_UNIT
from engine.calibration.objectives.evaluation import NO_VALUE
from engine.calibration.parameters.parameter_map import ModelClass, parameter_map
from engine.calibration.problem import FASTEST, MOST_DECAY_IN_TENOR, SLOWEST
from engine.calibration.solvers.optimise import (
    Box,
    Effort,
    SearchFailed,
    inverse,
    jacobian,
    minimise_squares,
)
from engine.errors import InputError
from engine.models.base import DeclaredModel
from engine.models.cores.pde import PdeModel
from engine.models.parameters import Role

SPEEDS = Role.SPEED, Role.PRICING_SPEED
SHOCKS = Role.VOLATILITY, Role.ELASTICITY, Role.CORRELATION, Role.PULL
STARTS = ((0.03, 0.3), (0.1, 1.0), (0.4, 3.0), (1.5, 0.5))
TRIAL, FINISH = Effort(25, 1e-4), Effort(300, 1e-12)
# A parameter stays within this many times its scale.
WIDEST = 7.0


class Best(NamedTuple):
    """`stderr` has every parameter that was searched; it is infinite at a limit."""

    model: DeclaredModel
    objective: float
    stderr: dict[str, float]


class CurveSearch:
    """Free fields shape the curve (`drift`), bend it a little (`shocks`), or are `unseen`."""

    def __init__(
        self,
        Model: ModelClass,
        tau: Array,
        market: Array,
        weights: Array,
        held: Mapping[str, float],
    ) -> None:
        self.roles, self.tau, self.market = parameter_map(Model), tau, market
        self.weights, self.held = weights / math.sqrt(len(tau)), held
        self.step = 1e-4 if issubclass(Model, PdeModel) else 1e-7
        dynamics, roles = Model().dynamics, self.roles
        floored = dynamics.floors[:, 0] == 0
        if dynamics.rate_is_floored and market.min() <= 0:
            raise InputError(
                f"{Model.title} needs positive rates, but the yield at {tau[market.argmin()]:g} "
                "years is not. Use a Gaussian model such as Vasicek.",
                "model",
            )
        zeros, unseen, shocks = roles.with_role(Role.RISK), [], roles.with_role(*SHOCKS)
        for i, (names, state) in enumerate(
            zip(roles.factors, Model.state_parameters(), strict=True)
        ):
            if dynamics.factors[i].risk_neutral:
                unseen += [names.speed, names.level]
            elif floored[i] and not dynamics.weights[i]:  # a variance
                shocks += [names.speed, names.level, state.name]
            elif i and not floored[i] and names.level:  # the first level speaks for both
                zeros.append(names.level)
        self.template = Model(**{**dict.fromkeys(zeros, 0.0), **held})
        free = [name for name in roles.fields if name not in held]
        self.unseen = [name for name in free if name in (*zeros, *unseen)]
        self.shocks = [name for name in free if name in shocks]
        self.drift = [name for name in free if name not in (*self.unseen, *self.shocks)]

    def _starts(self) -> list[DeclaredModel]:
        """Models of several speeds that go from the shortest yield towards the longest."""
        weights, fields = self.template.dynamics.weights, self.roles.fields
        count, models = len(weights), []
        is_share = bool(np.isin(weights, (0, 1)).all())
        for ends in STARTS:
            speeds = np.geomspace(*ends, count)
            values = {
                Role.SPEED: speeds,
                Role.PRICING_SPEED: speeds[-1:],
                Role.LEVEL: np.full(count, self.market[-1] / count),
                Role.OFFSET: self.market[-1:],
            }
            changes = {
                n: values[p.role][p.factor - 1]
                for n in self.drift
                if (p := fields[n]).role in values
            }
            for p in self.template.state_parameters():
                if p.name in self.drift and is_share:
                    changes[p.name] = self.market[0] / count
            models.append(self.template.with_values(**changes))
        return models

    @np.errstate(all="ignore")
    def best(self, names: list[str], start: DeclaredModel | None = None) -> Best:
        fields = [self.roles.fields[name] for name in names]
        scales = np.array([p.scale for p in fields])
        fastest = min(FASTEST, MOST_DECAY_IN_TENOR / self.tau.min())
        limits = [
            (SLOWEST, fastest)
            if p.role in SPEEDS
            else np.clip([-WIDEST * p.scale, WIDEST * p.scale], p.domain.low, p.domain.high)
            for p in fields
        ]
        low, high = np.array(limits).reshape(-1, 2).T / scales
        box, unit = (
            Box(np.ones(len(names), dtype=bool), low, high),
            ERROR_UNIT * self.weights.mean(),
        )

        def model_at(x: Array) -> DeclaredModel:
            return self.template.with_values(**dict(zip(names, (x * scales).tolist(), strict=True)))

        def errors(x: Array) -> Array:
            try:
                return np.asarray(
                    (model_at(x).yields(self.tau) - self.market) * self.weights / unit
                )
            except NO_VALUE:
                return np.full(len(self.tau), np.nan)

        points = [
            np.array([getattr(m, n) for n in names]) / scales
            for m in ([start] if start else self._starts())
        ]
        trials = [minimise_squares(errors, x, box, TRIAL, self.step) for x in points]
        found = minimise_squares(
            errors, min(trials, key=lambda each: each.cost).x, box, FINISH, self.step
        )
        if not np.isfinite(found.cost):
            raise SearchFailed
        stderr = np.full(len(names), np.inf)
        if names and (spare := len(self.tau) - len(names)):
            slopes = jacobian(errors, found.x, box, self.step)
            inside = np.minimum(found.x - low, high - found.x) > 1e-5
            variances = np.diag(inverse(slopes.T @ slopes)) * found.cost / spare
            stderr = np.where(inside, np.sqrt(np.abs(variances)) * scales, np.inf)
        return Best(
            model_at(found.x),
            float(found.cost * unit**2),
            dict(zip(names, stderr.tolist(), strict=True)),
        )

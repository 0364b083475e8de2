"""European options under a one-factor square-root model such as CIR, shifted or not."""

import math
from typing import cast

import numpy as np

from engine.arrays import Array
from engine.models.cores.riccati import RiccatiModel
from engine.models.dynamics import RISK_NEUTRAL
from engine.models.laws.chi_square import ChiSquareLaw
from engine.pricing.engines.closed_form import SCAN, ClosedFormEngine, Formula, exercise_region
from engine.pricing.engines.gaussian import normal_formula

# A χ² this narrow against its mean is normal, and its own probabilities lose their digits.
NORMAL_BELOW = 1e-5


class ChiSquareEngine(ClosedFormEngine):
    law = "non-central χ²"

    def has_formula(self) -> bool:
        first, *others = (base := self.model.base).dynamics.factors
        is_root = first.power == 0.5 and first.weight > 0 and not others
        return isinstance(base, RiccatiModel) and is_root

    def formula(self, expiry: float, times: Array) -> Formula:
        """The factor at expiry is a scaled non-central χ² under every forward measure."""
        model = cast(RiccatiModel, self.model.base)
        constant, speed, sigma = model.square_root_factors(RISK_NEUTRAL)[0]
        loadings = model.affine_terms(np.append(expiry, times - expiry))[1][:, 0]
        own, slopes, weight = float(loadings[0]), loadings[1:], model.dynamics.factors[0].weight
        scale, df = sigma**2 * own / 4 / weight, 4 * constant / sigma**2
        carried = float(model.state[0]) * max(1 - (speed + sigma**2 * own / 2) * own / weight, 0)
        spread = math.sqrt(2 * scale * (scale * df + 2 * carried))
        if spread <= NORMAL_BELOW * (scale * df + carried):
            return normal_formula(model, spread * slopes[:, None])
        tilts = 1 + 2 * scale * slopes
        laws = [ChiSquareLaw(scale / tilt, df, carried / scale / tilt) for tilt in tilts.tolist()]
        log_means = -df / 2 * np.log1p(2 * scale * slopes) - carried * slopes / tilts
        scan = np.linspace(0, scale * (df + 80) + carried + 12 * spread, SCAN)

        def formula(present: Array) -> float:
            sizes = np.log(np.abs(present)) - log_means
            _, lows, highs = exercise_region(np.sign(present), sizes[None], slopes, scan)
            ends = np.stack([lows, highs])
            below = np.array([law.cdf(np.where(np.isinf(ends), 0, ends)) for law in laws])
            below = np.where(np.isinf(ends), ends > 0, below)
            return float(present @ (below[:, 1] - below[:, 0]).sum(axis=1))

        return formula

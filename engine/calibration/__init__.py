"""Estimators and curve fits, and how far their results can be trusted.

`api` takes a sample by `inputs`, states a `problem`, and has one of the `estimators` solve it.
Those build on `parameters`, `objectives` and `solvers`. The `fit` computes its `inference` when
asked.
"""

from engine.calibration.api import calibrate, estimate

__all__ = ["calibrate", "estimate"]

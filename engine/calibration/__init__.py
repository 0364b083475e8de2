"""Estimators and curve fits, and how far their results can be trusted."""

from engine.calibration.api import calibrate, estimate

__all__ = ["calibrate", "estimate"]

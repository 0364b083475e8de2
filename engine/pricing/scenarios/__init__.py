"""Scenario sets: their paths, their adjustment to the curve, and their files."""

from engine.pricing.scenarios.sets import Scenarios

__all__ = ["Scenarios"]

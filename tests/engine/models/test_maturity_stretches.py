"""Fits read a differential equation only as far as their tenors, which must change no value."""

import numpy as np
import pytest

from engine.models.cores.maturity import GRID, MaturitySolution

TAU = np.geomspace(1e-3, 2e4, 400)


def decaying(seen):
    return MaturitySolution(lambda y, t: seen.append(t) or 1 - 0.1 * y, 1, 1e-11)


def test_a_short_maturity_is_solved_no_further_than_its_stretch():
    seen = []
    decaying(seen)(np.array([1.0]))
    assert max(seen) < 3


def test_values_are_right_whatever_was_asked_before_or_beside():
    at_once, one_by_one = decaying([]), decaying([])
    values = at_once(TAU)[:, 0]
    assert values.tolist() == [one_by_one(np.array([tau]))[0, 0] for tau in TAU]
    assert values == pytest.approx(-10 * np.expm1(-0.1 * TAU), rel=1e-8)
    assert at_once(TAU, derivative=1)[:, 0] == pytest.approx(np.exp(-0.1 * TAU), abs=1e-7)


@pytest.mark.parametrize("pole", [0.5, *GRID[157:163] * 1.01, 20.0, 500.0])
def test_a_blow_up_is_found_in_any_stretch_or_at_a_join(pole):
    rate = np.pi / 2 / pole
    tangent = MaturitySolution(lambda y, _: rate * (1 + y * y), 1, 1e-11, ceiling=1e9)
    before, after = tangent(pole * np.array([0.5, 1.01]))[:, 0]
    assert before == pytest.approx(1, rel=1e-6)
    assert np.isnan(after)
    assert tangent.explodes
    assert 0.85 * pole < tangent.reach < pole

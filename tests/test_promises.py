"""Nothing that a release offered is taken away. Lines join released.txt, and never leave it."""

from operator import attrgetter
from pathlib import Path
from types import SimpleNamespace

from tests.results import results
from tests.surface import surface

RELEASED = (Path(__file__).parent / "released.txt").read_text().splitlines()
# Which attributes are promised is for the manual to say, so no program can list these lines.
ATTRIBUTES = [line for line in RELEASED if line.startswith("attribute ")]


def test_released_names_arguments_routes_keys_settings_and_columns_remain():
    assert sorted(set(RELEASED) - set(ATTRIBUTES) - surface()) == []


def test_documented_attributes_of_results_remain():
    real = SimpleNamespace(**results())
    assert ATTRIBUTES
    for line in ATTRIBUTES:
        attrgetter(line.removeprefix("attribute "))(real)

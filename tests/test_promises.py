"""Nothing that a release offered is taken away. Lines join released.txt, and never leave it."""

from pathlib import Path

from tests.surface import surface


def test_released_names_arguments_routes_keys_and_settings_remain():
    released = (Path(__file__).parent / "released.txt").read_text().splitlines()
    assert sorted(set(released) - surface()) == []

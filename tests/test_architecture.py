"""Imports run one way, and the pages know no model by name."""

import ast
import re
from collections import defaultdict
from pathlib import Path

import pytest

from engine.models.registry import MODELS

ROOT = Path(__file__).parents[1]
LEAVES = {"errors", "arrays", "checks", "progress"}
MAY_IMPORT = {
    "data": set(),
    "curves": {"data"},
    "statistics": {"data"},
    "models": set(),
    "simulation": {"models"},
    "calibration": {"simulation", "models", "statistics", "curves", "data"},
    "pricing": {"simulation", "models"},
    "options": {"calibration", "pricing", "models", "curves", "data"},
    "studies": {"calibration", "pricing", "simulation", "models", "statistics", "curves", "data"},
}
WEB = {"app", "components", "dash", "flask", "plotly"}


def imports(folder):
    """(file, dotted name) for everything that the files under `folder` import."""
    paths = sorted((ROOT / folder).rglob("*.py"))
    assert paths
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name.split(".")) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{path} has a relative import"
                yield from ((path, [*node.module.split("."), a.name]) for a in node.names)


def test_every_engine_package_has_a_place():
    packages = {path.parent.name for path in (ROOT / "engine").glob("*/__init__.py")}
    assert packages == set(MAY_IMPORT)


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_an_engine_package_imports_only_those_below_it(package):
    allowed = MAY_IMPORT[package] | LEAVES | {package}
    wrong = [
        (path.name, name)
        for path, name in imports(f"engine/{package}")
        if name[0] in WEB or (name[0] == "engine" and not allowed & set(name[1:2]))
    ]
    assert wrong == []


def test_components_import_neither_the_app_nor_any_one_model():
    names = {model.__name__ for model in MODELS.values()}
    assert [
        found for found in imports("components") if found[1][0] == "app" or found[1][-1] in names
    ] == []


def test_figures_know_nothing_of_dash():
    assert [found for found in imports("components/figures") if found[1][0] == "dash"] == []


def test_no_name_means_two_classes():
    places = defaultdict(list)
    for path in (*(ROOT / "engine").rglob("*.py"), *(ROOT / "components").rglob("*.py")):
        for name in re.findall(r"^class (\w+)", path.read_text(), re.MULTILINE):
            places[name].append(str(path.relative_to(ROOT)))
    assert places["Vasicek"] == ["engine/models/vasicek.py"]
    assert {name: paths for name, paths in places.items() if paths[1:]} == {}

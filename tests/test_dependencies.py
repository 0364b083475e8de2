"""pyproject.toml's ranges, against what the code imports and what it is tested with."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.servers import ROOT


def ranges(lines):
    wanted = (Requirement(line) for line in lines if not line.startswith("#"))
    return {canonicalize_name(each.name): each.specifier for each in wanted}


PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
DECLARED = ranges([*PROJECT["optional-dependencies"]["celery"], *PROJECT["dependencies"]])


def imported():
    for path in (path for top in ("components", "engine") for path in (ROOT / top).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module


def test_every_imported_package_has_a_floor():
    foreign = {name.partition(".")[0] for name in imported()} - {"components", "engine"}
    owners = packages_distributions()
    needed = {canonicalize_name(owners[name][0]) for name in foreign - sys.stdlib_module_names}
    floored = {name for name, allowed in DECLARED.items() if ">=" in str(allowed)}
    assert needed - floored == set()


@pytest.mark.parametrize(("name", "version"), [("flask", "2.2.5"), ("redis", "4.5.5")])
def test_versions_known_to_fail_are_not_admitted(name, version):
    assert name in DECLARED
    assert version not in DECLARED[name]


def test_the_pinned_versions_are_within_the_ranges():
    pinned = ranges((ROOT / "requirements.txt").read_text().splitlines())
    for name, allowed in DECLARED.items():
        assert str(pinned[name]).removeprefix("==") in allowed, name

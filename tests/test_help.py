"""help() alone is enough: every export explains its arguments and has an example that runs."""

import doctest
import inspect
import re

import pytest

import engine
from tests.surface import exports

EXPORTS = dict(exports())
METHODS = {f"engine.RatePanel.{m}": getattr(engine.RatePanel, m) for m in ("between", "column")}
METHODS |= {
    f"engine.Scenarios.{m}": getattr(engine.Scenarios, m)
    for m in ("csv", "fan", "martingale_test", "write")
}
# "start, end : str" or "**options", with an explanation indented below it.
ENTRY = re.compile(r"^([*\w]+(?:, [*\w]+)*)(?: : .*)?\n +\S", re.MULTILINE)

each_export = pytest.mark.parametrize("name", EXPORTS | METHODS)


def documented(name):
    """The export and its own docstring: an inherited one describes something else."""
    target = (EXPORTS | METHODS)[name]
    return target, inspect.cleandoc(target.__doc__ or "")


def sections(text):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", text, flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


@each_export
def test_the_arguments_explained_are_those_it_takes(name):
    target, text = documented(name)
    entries = ENTRY.findall(sections(text).get("Parameters", ""))
    explained = {each.lstrip("*") for entry in entries for each in entry.split(", ")}
    assert explained == set(inspect.signature(target).parameters) - {"self"}


@each_export
def test_it_says_what_a_function_returns_and_its_example_runs(name, tmp_path, monkeypatch):
    target, text = documented(name)
    assert inspect.isclass(target) or "Returns" in sections(text)
    assert ">>>" in sections(text).get("Examples", "")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(text, {"__name__": "__main__"}, name, None, 0)
    report = []
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(example, out=report.append).failed, "".join(report)

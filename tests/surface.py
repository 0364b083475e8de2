"""What programs and links can rely on, a line each. `python -m tests.surface` prints it."""

import gc
import inspect
import os
import tempfile

import engine
from tests.results import column_lines, download_lines


def _callable_lines(name, target):
    parameters = inspect.signature(target).parameters.values()
    named = [p for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    yield f"{name} requires ({', '.join(p.name for p in named if p.default is p.empty)})"
    for place, p in enumerate(named, 1):
        yield f"{name} takes {p.name}" + (f" in place {place}" if p.kind != p.KEYWORD_ONLY else "")


def exports(package=engine):
    """(dotted name, object) for every callable that `engine` and its exported modules offer."""
    for name in package.__all__:
        if inspect.ismodule(target := getattr(package, name)):
            yield from exports(target)
        elif callable(target):
            yield f"{package.__name__}.{name}", target


def python_lines():
    for name, target in exports():
        yield from _callable_lines(name, target)


def web_lines():
    from app import server  # noqa: F401 (it declares the pages, their fields and their downloads)
    from components.pages.price import fields as price
    from components.pages.registry import PAGES
    from components.pages.scenarios.fields import SCENARIO_KEYS
    from components.server import downloads
    from components.state import keys, sources
    from components.state.fields import Field
    from engine.data.examples import EXAMPLES

    yield from (f"route /{page.path}" for page in PAGES)
    yield from (f"route /download/{name}" for name in downloads._downloads)
    yield from (f"key {key}" for key in (*price.PRICE_KEYS, *SCENARIO_KEYS, *keys.FIT_KEYS))
    yield from (f"key data.{key}" for key in (*sources.TEXT_KEYWORDS, *sources.PAIR_KEYWORDS))
    yield from (f"key data={key}" for key in EXAMPLES)
    for field in gc.get_objects():
        if issubclass(type(field), Field):
            yield f"key {field.key}"
            yield from (f"key {field.key}={value}" for value in getattr(field, "options", ()))


def setting_lines():
    from components.server.settings import read_settings

    asked = []

    class Environment(dict):
        def get(self, name, default=None):
            asked.append(name)
            return default

    read_settings(Environment())
    return (f"setting {name}" for name in asked)


def surface():
    return {*python_lines(), *web_lines(), *setting_lines(), *column_lines(), *download_lines()}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["SRL_DATA_DIR"]:
        print(*sorted(surface()), sep="\n")

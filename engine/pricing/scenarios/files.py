"""A scenario set as CSV text, in the long or the wide layout."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, is_dataclass

import numpy as np

from engine.arrays import Array

LONG, WIDE = LAYOUTS = ("long", "wide")


class FileLayout:
    """Long has a row for each path and date, and wide one for each path and variable."""

    def __init__(self, name: str, times: Array, tenors: Sequence[float], paths: int) -> None:
        dates = [f"{time:.10g}" for time in times]
        variables = ["short_rate", "discount_factor", *(f"yield_{t:.10g}y" for t in tenors)]
        self.name = name
        label, down, across = (
            ("time", dates, variables) if name == LONG else ("variable", variables, dates)
        )
        self._columns = ["path", label, *across]
        self._lines = ["", *(f",{each}{',%.10g' * len(across)}\n" for each in down)]
        self._end = f"end: {paths * len(down)} rows"

    def header(self, comments: Iterable[str]) -> str:
        whole = f"check: the file was cut short unless its last line is '# {self._end}'"
        lines = commented([*comments, f"layout: {self.name}", whole])
        return lines + ",".join(self._columns) + "\n"

    def body(self, tables: Iterable[Array]) -> Iterator[str]:
        """Whole paths, from arrays of paths × times × variables, then the line that ends a file."""
        done = 0
        for table in tables:
            cells = table if self.name == LONG else table.transpose(0, 2, 1)
            template = "".join(str(done + 1 + i).join(self._lines) for i in range(len(table)))
            yield template % tuple(cells.ravel().tolist())
            done += len(table)
        yield commented([self._end])


def commented(lines: Iterable[str]) -> str:
    return "".join(f"# {' '.join(line.split())}\n" for line in lines)


def recipe(value: object) -> str:
    """A model or a curve as the call that makes it, with every digit."""
    if isinstance(value, np.ndarray | np.generic):
        return repr(value.tolist())
    if not is_dataclass(value):
        return repr(value)
    parts = (f"{f.name}={recipe(getattr(value, f.name))}" for f in fields(value) if f.compare)
    return f"{type(value).__name__}({', '.join(parts)})"

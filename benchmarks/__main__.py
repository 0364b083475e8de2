"""Run the benchmarks and print one table: `python -m benchmarks [topic ...]`."""

import importlib
import sys
from pathlib import Path

from benchmarks.harness import Row


def amount(value: float, unit: str) -> str:
    if unit == "s" and value < 1:
        return f"{1000 * value:.3g} ms"
    return f"{value:.4g} {unit}".strip()


def line(row: Row) -> str:
    peer = ratio = target = ""
    if row.peer is not None:
        peer, ratio = f"{row.against}: {amount(row.peer, row.unit)}", f"{row.figure:.3g}"
    sign, bound = ("≤", row.limit) if row.least is None else ("≥", row.least)
    if bound is not None:
        limit = amount(bound, row.unit) if row.peer is None else f"{bound:.3g}"
        target = f"{sign} {limit}: {'met' if row.met else 'MISSED'}"
    return f"| {row.work} | {amount(row.ours, row.unit)} | {peer} | {ratio} | {target} |"


def main() -> int:
    topics = sys.argv[1:] or sorted(
        path.stem
        for path in Path(__file__).parent.glob("[a-z]*.py")
        if path.stem not in ("harness", "coverage")
    )
    print("| work | ours | against | ratio | target |\n| --- | --- | --- | --- | --- |")
    missed = 0
    for topic in topics:
        for row in importlib.import_module(f"benchmarks.{topic}").rows():
            print(line(row), flush=True)
            missed += not row.met
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())

"""The default studies, and how their time and memory grow at ten times the runs."""

import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import engine
from benchmarks.harness import Row
from engine.studies import BillExperiment, EulerStudy, SamplingStudy

Study = BillExperiment | EulerStudy | SamplingStudy


def _peak_megabytes() -> float:
    """Linux's high-water mark of this process's memory."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1000


def _cost(study: Study) -> tuple[float, float]:
    before, start = _peak_megabytes(), time.perf_counter()
    study.run()
    return time.perf_counter() - start, _peak_megabytes() - before


def _growth(title: str, sized: Callable[[int], Study], size: int, unit: str) -> list[Row]:
    # A fresh process for each, so that one peak cannot hide the next.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        usual, larger = pool.map(_cost, [sized(size), sized(10 * size)])
    against, more = f"{size:,} {unit}", f"the same with {10 * size:,} {unit}"
    return [
        Row(f"{title}, {against}", usual[0], limit=10),
        Row(more, larger[0], against, usual[0], 12),
        Row(f"{more}, memory added", larger[1], against, usual[1], 1.5, "MB"),
    ]


def rows() -> list[Row]:
    vasicek, cir = engine.Vasicek(), engine.CIR()
    return [
        *_growth(
            "the default bill experiment",
            lambda runs: BillExperiment(runs=runs),
            BillExperiment.runs,
            "runs",
        ),
        *_growth(
            "Vasicek's default sampling study",
            lambda runs: SamplingStudy(vasicek, runs=runs),
            SamplingStudy(vasicek).runs,
            "runs",
        ),
        *_growth(
            "CIR's default Euler study",
            lambda paths: EulerStudy(cir, paths=paths),
            EulerStudy.paths,
            "paths",
        ),
    ]

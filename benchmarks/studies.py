"""The default studies, and how their time and memory grow at ten times the runs."""

import time
import tracemalloc
from collections.abc import Callable

import engine
from benchmarks.harness import Row, best_time
from engine.studies import BillExperiment, EulerStudy, SamplingStudy

Study = BillExperiment | EulerStudy | SamplingStudy


def _seconds(study: Study) -> float:
    start = time.perf_counter()
    study.run()
    return time.perf_counter() - start


def _megabytes(study: Study) -> float:
    tracemalloc.start()
    study.run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def _growth(title: str, sized: Callable[[int], Study], size: int, unit: str) -> list[Row]:
    usual, larger, against = sized(size), sized(10 * size), f"{size:,} {unit}"
    seconds, more = best_time(usual.run, 2), f"the same with {10 * size:,} {unit}"
    return [
        Row(f"{title}, {against}", seconds, limit=10),
        Row(more, _seconds(larger), against, seconds, 12),
        Row(f"{more}, peak memory", _megabytes(larger), against, _megabytes(usual), 1.5, "MB"),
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

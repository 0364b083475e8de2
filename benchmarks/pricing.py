"""Memory of a million-path price and of a scenario file, and what the Price page waits for."""

import subprocess
import sys
from collections import deque
from pathlib import Path

import engine
from benchmarks.harness import Row, best_time
from engine.pricing.profiles import by_expiry, by_strike
from engine.pricing.sensitivities import sensitivities

LIMIT_MB = 300
# Linux's high-water mark of this program alone; getrusage would inherit the parent's.
MEASURED = """
import re, time, engine
start = time.perf_counter()
{work}
seconds = time.perf_counter() - start
print(seconds, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def _in_a_new_process(name: str, work: str) -> list[Row]:
    command = [sys.executable, "-c", MEASURED.format(work=work)]
    output = subprocess.check_output(command, cwd=Path(__file__).parents[1], text=True)
    seconds, kibibytes = map(float, output.split())
    peak = Row(f"{name}: peak memory", kibibytes * 1024 / 1e6, limit=LIMIT_MB, unit="MB")
    return [peak, Row(name, seconds)]


def _page(model: engine.Vasicek | engine.TwoFactorVasicek | engine.CKLS) -> None:
    option = engine.Swaption()
    engine.price(model, option, paths=20_000)
    for panel in by_strike, by_expiry, sensitivities:
        panel(model, option)


def rows() -> list[Row]:
    found = []
    for name in "Vasicek", "CIR":
        found += _in_a_new_process(
            f"{name} 5-year bond on a million paths",
            f"engine.price(engine.{name}(), engine.Bond(), paths=1_000_000)",
        )
    found += _in_a_new_process(
        "Scenario CSV of 2.4 million rows",
        "for _ in engine.Scenarios(engine.Vasicek(), paths=20_000).csv(): pass",
    )
    default = engine.Scenarios(engine.Vasicek())
    found.append(Row("The default scenario CSV", best_time(lambda: deque(default.csv(), 0), 2)))
    for model in engine.Vasicek(), engine.TwoFactorVasicek(rho=-0.7), engine.CKLS():
        seconds = best_time(lambda model=model: _page(model), 2)
        found.append(Row(f"{model.name} swaption: price, profiles and sensitivities", seconds))
    return found

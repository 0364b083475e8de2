"""A web process's memory on a long file. benchmarks/memory.py tries every view at the limits."""

import gc
import re
import tracemalloc
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import lfilter

import engine
from components.state import selection
from tests.engine.pricing.cases import peak_bytes
from tests.hosting.client import Client
from tests.servers import running_server


def test_the_tests_of_490000_rates_take_under_600_megabytes(tmp_path):
    rates = 4 + lfilter([0.03], [1, -0.999], np.random.default_rng(1).standard_normal(490_000))
    content = "\n".join(["3M", *(f"{rate:.3f}" for rate in rates)]).encode()
    with running_server(tmp_path, SRL_WORKERS=1) as server:
        client = Client(server.url)
        state = {"data": client.upload(("long.csv", content))["receipt"]["id"], "data.dt": "0.004"}
        while order := (reply := client.view("reversion", state))["pending"]:
            assert not client.run(order)["failure"]
        assert "Dickey" in reply["text"]
        status = Path(f"/proc/{server.family()[1].pid}/status").read_text()
        assert int(re.search(r"VmHWM:\s*(\d+) kB", status)[1]) * 1024 < 600e6


@pytest.mark.parametrize("read", [engine.read_rates, engine.read_curve, engine.read_volatilities])
def test_a_reading_frees_its_cells_without_the_cycle_collector(read):
    """Else each remedy that is tried adds a copy of the file."""
    content = b"1M,3M,6M\n" + b"3.125,3.250,3.375\n3.150,3.275,3.400\n" * 30_000
    gc.disable()
    tracemalloc.start()
    try:
        with suppress(engine.InputError):
            read(content)
        kept, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
        gc.enable()
    assert kept < len(content) < peak


def test_a_svensson_fit_takes_memory_in_proportion_to_its_tenors():
    def peak(count):
        tau = np.linspace(0.1, 100, count)
        return peak_bytes(lambda: engine.fit_svensson(tau, 0.03 + 0.01 * np.sin(tau / 3)))

    assert peak(4000) < 4.5 * peak(1000)


def test_the_domestic_and_the_euro_data_share_the_limit_on_cells(monkeypatch):
    state = {"model": "convergence"}
    both = selection.select(state)
    monkeypatch.setattr(selection, "MAX_CELLS", max(both.panel.rates.size, both.euro.rates.size))
    with pytest.raises(engine.InputError, match="together pass the limit"):
        selection.select(state)

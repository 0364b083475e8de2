"""A web process's memory on a long file. benchmarks/memory.py tries every view at the limits."""

import re
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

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

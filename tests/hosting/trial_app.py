"""The real app, with a job and a download that misbehave on request."""

import gc
import itertools
import mimetypes
import os
import signal
import time
import warnings

from components.background.jobs import Job
from components.server.channels import Channel
from components.server.downloads import Download
from components.server.settings import settings


def _compute(state, progress):
    progress(0.5, str(os.getpid()))
    if "fault" in state:
        warnings.warn(state["fault"], stacklevel=1)
        raise KeyError(state["fault"])
    if "stuck" in state:
        time.sleep(1)
        sum(itertools.repeat(0))  # never returns, and never lets another thread run
    deadline = time.monotonic() + float(state.get("seconds", 0))
    while time.monotonic() < deadline:
        time.sleep(0.01)
    return f"computed by {os.getpid()}."


def _lines(state):
    for number in range(int(state["lines"])):
        yield f"{number}\n" * 4096
        time.sleep(0.1)


def _litter(_):
    cycle = [b"x" * 150_000_000]
    cycle.append(cycle)
    gc.collect()  # ages it, as a long request would
    return ""


def _sync_unless_doomed(handle, sync=os.fsync):
    """With a file named `doom` in the data folder, die between writing and renaming."""
    if (doom := settings().data_dir / "doom").exists():
        doom.unlink()
        os.kill(os.getpid(), signal.SIGKILL)
    sync(handle)


KEYS = ("fault", "stuck", "seconds", "tag", "inline")
trial = Job("trial", "Trying", KEYS, lambda state: "inline" not in state, _compute)
Job("long-trial", "Trying", KEYS, trial.plan, _compute, long=True)
Channel("trial", KEYS, lambda request: {"trial": trial(request.state)})
Download("lines.txt", _lines)
Download("litter.txt", _litter)
Download("broken.txt", lambda state: state["missing"])

if __name__ == "__main__":
    os.fsync = _sync_unless_doomed
    for extension in (".js", ".css"):  # as some Windows machines have it
        mimetypes.add_type("text/plain", extension)
    from app import main

    main()

"""Cached results, the leases of runs, and the gate on heavy requests."""

import gc
import secrets
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from components.background import jobs, line, runs
from components.background.jobs import Job, Pending, forget_stale_results
from components.background.runs import JobRun
from components.server import capacity
from components.server.capacity import FILES, UnavailableError
from components.server.services import services
from components.state.sources import Source
from engine.data import NamedFile
from tests.rate_files import euro_file


@pytest.fixture
def make_job(monkeypatch):
    monkeypatch.setattr(jobs, "JOBS", {})
    return lambda compute, slow: Job(secrets.token_hex(4), "", ["data"], lambda _: slow, compute)


def test_a_removed_uploads_results_are_neither_served_nor_kept(make_job):
    job = make_job(lambda state, progress: np.ones(3), slow=True)  # its plan checks nothing
    receipt = services().uploads.save([NamedFile("a.csv", b"")])
    state = {"data": receipt.id}
    job.run(state, print)
    held = weakref.ref(job(state))
    forget_stale_results()
    assert held() is not None
    assert receipt.id in str(services().results.names())

    services().uploads.remove(receipt.id, receipt.removal_token)
    with pytest.raises(Pending):
        job(state)
    forget_stale_results()
    gc.collect()
    assert held() is None
    assert receipt.id not in str(services().results.names())


def test_a_busy_server_refuses_to_parse_and_does_not_remember_that(monkeypatch):
    monkeypatch.setattr(capacity, "PATIENCE_SECONDS", 0)
    source = Source("data", services().uploads.save([NamedFile(*euro_file())]).id, {})
    with FILES.place(), FILES.place(), ThreadPoolExecutor(1) as pool:  # one place, re-entered
        FILES.take()
        refusal = pool.submit(source.panel).exception()
        FILES.give_back()
    assert isinstance(refusal, UnavailableError)
    assert len(source.panel().rates) == 130


class Clock:
    """Leases in memory, on a time that the test moves."""

    def __init__(self):
        self.now, self._held, self.leases = 0, {}, self

    def get(self, key):
        value, end = self._held.get(key, (None, 0))
        return value if end > self.now else None

    def add(self, key, value, seconds):
        if is_free := self.get(key) is None:
            self._held[key] = value, self.now + seconds
        return is_free

    def renew(self, key, seconds):
        if (value := self.get(key)) is not None:
            self._held[key] = value, self.now + seconds
        return value is not None

    def delete(self, key):
        self._held.pop(key, None)

    def seconds_while(self, check, most=250):
        start = self.now
        while self.now - start < most and check():
            self.now += 1
        return self.now - start


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    for module in (runs, line):
        monkeypatch.setattr(module, "services", lambda: clock)
    return clock


def test_a_queued_run_waits_for_as_long_as_the_workers_are_busy(clock):
    first, queued = JobRun.admit("a", "1"), JobRun.admit("b", "2")
    first.begin()
    assert clock.seconds_while(lambda: first.watch() and first.beat() and queued.watch()) == 250
    first.end()
    assert queued.begin()


def test_a_run_that_no_worker_takes_is_given_up(clock):
    run = JobRun.admit("a", "1")
    assert clock.seconds_while(run.watch) == runs.START_SECONDS
    assert not run.begin()


def test_a_killed_run_is_given_up_though_others_go_on(clock):
    killed, other = JobRun.admit("a", "1"), JobRun.admit("b", "2")
    assert (killed.begin(), other.begin()) == (True, True)
    assert clock.seconds_while(lambda: other.beat() and killed.watch()) == runs.SILENCE_SECONDS
    heir = JobRun.admit("c", "3")
    killed.release()
    assert (heir.slot, heir.watch()) == (killed.slot, True)


def test_a_run_stops_when_its_page_has_gone(clock):
    run = JobRun.admit("a", "1")
    run.begin()
    assert clock.seconds_while(run.beat) == runs.UNWATCHED_SECONDS


def admitted(identity):
    try:
        return JobRun.admit(identity, identity)
    except runs.MustWaitError:
        return None


def test_a_free_slot_goes_to_the_order_that_has_waited_longest(clock):
    running = [admitted(name) for name in "abcd"]
    assert [admitted(name) for name in ("first", "second")] == [None, None]
    running[0].end()
    assert [admitted(name) for name in ("newcomer", "second")] == [None, None]
    assert admitted("first")
    running[1].end()
    assert not admitted("newcomer")
    clock.now += line.PRESENT_SECONDS  # the second page has gone
    assert admitted("newcomer")


def test_a_waiting_study_does_not_hold_up_a_short_run(clock):
    for name in "abcd":
        line.note_long(name)
    assert [bool(admitted(name)) for name in "abcd"] == [True, True, True, False]
    assert admitted("fit")


def test_a_run_that_proves_long_gives_up_the_short_runs_slot(clock):
    *others, last = (admitted(name) for name in "abcd")
    assert not last.make_way(line.SHORT_SECONDS)
    assert [run.make_way(100) for run in (*others, last)] == [False, False, False, True]
    last.end()
    assert not admitted("d")
    others[0].end()
    assert admitted("d").slot == others[0].slot

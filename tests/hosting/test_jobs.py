"""Background jobs on one machine and on a Celery worker, and what is special to each."""

import sys

import psutil
import pytest

from tests.hosting.client import Client
from tests.hosting.sites import TRIAL, running_cluster, trial_order
from tests.rate_files import euro_file
from tests.servers import eventually, running_server

LIMIT = 6


@pytest.fixture(scope="module")
def machine(tmp_path_factory):
    limits = {"SRL_MAX_JOBS": 2, "SRL_JOB_SECONDS": LIMIT, "SRL_WORKERS": 1}
    with running_server(tmp_path_factory.mktemp("data"), TRIAL, **limits) as server:
        yield server


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with running_cluster(tmp_path_factory, SRL_JOB_SECONDS=LIMIT) as started:
        yield started


@pytest.fixture(params=["one machine", "several"])
def clients(request):
    """Two users, who reach different web servers if there are several."""
    if request.param == "several":
        return request.getfixturevalue("cluster").clients
    return [Client(request.getfixturevalue("machine").url)] * 2


def test_a_result_ordered_by_one_user_is_there_for_another(clients):
    one, other = clients
    order = one.view("trial", {"tag": "shared"})["pending"]
    assert other.finish(one.order(order)) == {"ticket": 7, "failure": None}
    assert "computed by" in other.view("trial", {"tag": "shared"})["text"]


def test_a_busy_server_says_so_and_a_cancelled_run_frees_its_place(clients):
    one, other = clients
    first = one.order(trial_order(seconds=99, tag=1))
    assert "same run" in other.outcome(other.order(trial_order(seconds=99, tag=1)))["wait"]
    second = other.order(trial_order(seconds=99, tag=2))
    for tag in range(3, 8):
        assert "busy" in one.outcome(one.order(trial_order(tag=tag)))["wait"]
    for handle in (first, second):
        other.cancel(handle["job"])
    for handle in (first, second):
        assert "no longer waiting" in one.finish(handle)["failure"]
    assert one.finish(one.order(trial_order(tag=3)))["failure"] is None
    for tag in range(4, 8):  # they have places in the line
        assert one.run(trial_order(tag=tag))["failure"] is None


@pytest.mark.skipif(sys.platform == "win32", reason="it has classes of priority")
def test_a_job_has_a_lower_priority_than_the_sliders(clients):
    one, other = clients
    handle = one.order(trial_order(seconds=99, tag="nice"))
    assert psutil.Process(int(one.progress(handle))).nice() > psutil.Process().nice()
    other.cancel(handle["job"])
    one.finish(handle)


def test_the_time_limit_stops_a_run_that_never_reports_and_no_stranger_can(clients):
    one, other = clients
    handle = one.order(trial_order(seconds=99))
    pid = one.progress(handle)
    unsigned = handle["job"].rpartition("~")[0]
    for forged in (pid, unsigned, f"{unsigned}~{'0' * 64}"):
        other.cancel(forged)
        other.call("job-order", {"name": "none"}, oldJob=forged)
        other.call("job-order", None, cacheKey=handle["cacheKey"][:64], job=forged)
    assert f"limit of {LIMIT} seconds" in one.finish(handle)["failure"]


def test_code_that_cannot_be_interrupted_is_ended_too(machine):
    client = Client(machine.url)
    handle = client.order(trial_order(stuck=1))
    process = psutil.Process(int(client.progress(handle)))
    assert "was lost" in client.finish(handle)["failure"]
    eventually(lambda: not process.is_running())


def test_a_killed_process_is_reported_and_held_none_of_the_servers_sockets(machine):
    client = Client(machine.url)
    handle = client.order(trial_order(seconds=99))
    process = psutil.Process(int(client.progress(handle)))
    assert process in machine.family()
    assert process.net_connections("tcp") == []
    process.kill()
    assert "was lost" in client.finish(handle)["failure"]
    assert client.run(trial_order(tag="after"))["failure"] is None


def test_long_runs_leave_room_for_a_short_one(machine):
    client = Client(machine.url)
    studies = [client.order(trial_order("long-trial", seconds=99, tag=tag)) for tag in range(2)]
    assert client.finish(client.order(trial_order(tag="short"))) == {"ticket": 7, "failure": None}
    assert "busy" in client.outcome(studies[1])["wait"]
    client.cancel(studies[0]["job"])
    client.finish(studies[0])


def test_an_upload_through_one_server_opens_through_the_other(cluster):
    one, other = cluster.clients
    receipt = one.upload(euro_file())["receipt"]
    link = f"download/fit.csv?data={receipt['id']}"
    assert "euro.csv" in other.request(link).text
    assert other.request(link).text == one.request(link).text
    other.remove(receipt)
    assert "removed it on" in one.request(link).text


def test_a_study_runs_on_the_worker(cluster):
    one, other = cluster.clients
    state = {"study.runs": "2"}
    order = one.view("study-results", state)["pending"]
    eventually(lambda: one.run(order)["failure"] is None)  # a cold start may pass the short limit
    reply = other.view("study-results", state)
    assert (reply["ok"], reply["pending"]) == (True, None)
    assert f"Job {order['name']}" in cluster.worker.log()
    assert not any(f"Job {order['name']}," in server.log() for server in cluster.servers)


def test_the_workers_log_holds_no_arguments(cluster):
    assert "fault is logged" in cluster.clients[0].run(trial_order(fault="secret-cell"))["failure"]
    assert "KeyError" in cluster.worker.log()
    assert "secret-cell" not in cluster.worker.log()


def test_a_killed_worker_leaves_no_endless_wait_and_the_queue_outlives_it(cluster):
    one, other = cluster.clients
    running = one.order(trial_order(seconds=99))
    one.progress(running)
    cluster.worker.kill()
    assert "was lost" in other.finish(running)["failure"]
    queued = one.order(trial_order(tag="queued"))
    assert other.outcome(queued) is None
    cluster.start_worker()
    assert other.finish(queued)["failure"] is None


def test_a_redis_that_is_away_gives_a_sentence_and_service_resumes(cluster):
    one, other = cluster.clients
    receipt = one.upload(euro_file())["receipt"]
    state, handle = {"data": receipt["id"]}, one.order(trial_order(seconds=2))
    cluster.redis.kill()
    for sentence in (
        one.upload(euro_file())["problem"],
        one.remove(receipt)["problem"],
        other.problem("panels", state),
        other.request(f"download/fit.csv?data={receipt['id']}").text,
        one.outcome(handle)["failure"],
        one.run(trial_order(tag="away"))["failure"],
    ):
        assert "does not answer" in sentence
    assert one.request("healthz").status == 503
    assert other.view("panels", {})["ok"]  # the examples need no store
    assert other.view("setup", {}, owned=[receipt["id"]])["ok"]

    cluster.start_redis()
    assert one.request("healthz").status == 200
    assert "euro.csv" in other.request(f"download/fit.csv?data={receipt['id']}").text
    eventually(lambda: one.run(trial_order(tag="back"))["failure"] is None)
    assert not any("Traceback" in server.log() for server in cluster.servers)


def test_sigterm_lets_the_worker_finish_its_job(cluster):
    client = cluster.clients[0]
    handle = client.order(trial_order(seconds=2, tag="last"))
    client.progress(handle)
    cluster.worker.process.terminate()
    assert client.finish(handle)["failure"] is None
    assert cluster.worker.process.wait(40) == 0

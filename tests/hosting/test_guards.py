"""The guards, against the real server under a URL prefix."""

import gzip
import http.client
import json
import re
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from urllib.parse import urlsplit

import pytest

from tests.hosting.client import CALLBACKS, Client
from tests.hosting.sites import TRIAL, limited, trial_order
from tests.rate_files import euro_file
from tests.servers import eventually, fetch, running_server

MEGABYTE = 1_000_000


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("data")


@pytest.fixture(scope="module")
def server(folder):
    limits = {"SRL_MAX_UPLOAD_MB": 2, "SRL_STORE_MB": 5, "SRL_WORKERS": 1}
    with running_server(folder, TRIAL, SRL_URL_PREFIX="/rates/", FLASK_DEBUG=1, **limits) as server:
        yield server


@pytest.fixture(scope="module")
def client(server):
    return Client(server.url)


@pytest.fixture
def capped(server, client):
    """The worker may grow by 300 MB; past that its allocations fail."""
    client.view("panels", {})
    with limited(server, "RLIMIT_DATA", lambda worker: worker.memory_info().data + 300 * MEGABYTE):
        yield client


def begin_post(server, length, start):
    url = urlsplit(server.url)
    connection = http.client.HTTPConnection(url.netloc, timeout=30)
    headers = {"Content-Type": "application/json", "Content-Length": str(length)}
    connection.request("POST", url.path + CALLBACKS, start, headers)
    return closing(connection)


def test_health_answers_at_the_root_and_under_the_prefix(server, client):
    assert client.request("healthz").text == "ok"
    assert fetch(server.url.replace("rates/", "healthz")).read() == b"ok"


@pytest.mark.parametrize("path", ["", "study", "assets/style.css", "download/none", "healthz"])
def test_every_answer_has_the_security_headers(client, path):
    headers = client.request(path).headers
    assert re.fullmatch(
        r"default-src 'self'; script-src 'self'( 'sha256-[\w+/=]+')+; "
        r"style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:",
        headers["Content-Security-Policy"],
    )
    assert headers["X-Content-Type-Options"] == "nosniff"
    assert headers["Referrer-Policy"] == "no-referrer"


def test_debug_is_off_whatever_the_environment_says(client):
    page = client.request("").text
    config = json.loads(re.search(r'id="_dash-config"[^>]*>(.*?)</script>', page)[1])
    assert (config["ui"], config["props_check"], "hot_reload" in config) == (False, False, False)
    answer = client.request("download/broken.txt")
    assert (answer.status, "Traceback" in answer.text) == (500, False)


def test_an_oversize_body_is_refused_unread(server, capped):
    with begin_post(server, 10**12, b"{") as connection:
        answer = connection.getresponse()
        assert answer.status == 413
        assert "limit of 2 MB" in answer.read().decode()


def test_an_oversize_body_without_a_length_is_refused(server, capped):
    url = urlsplit(server.url)
    with closing(http.client.HTTPConnection(url.netloc, timeout=30)) as connection:
        chunks = (b" " * 100_000 for _ in range(37))
        headers = {"Content-Type": "application/json"}
        connection.request("POST", url.path + CALLBACKS, chunks, headers)
        assert connection.getresponse().status == 413


def test_an_upload_past_a_limit_gets_a_sentence(capped):
    assert "limit is 2 MB" in capped.upload(("big.csv", b"0" * 2_100_000))["problem"]
    assert "at most 400 files" in capped.upload(*[("a.csv", b"1")] * 401)["problem"]


def test_bodies_that_would_swell_in_memory_are_refused(capped):
    valid = capped.body({"request": "trial"}, {"state": {"inline": 1}})
    assert capped.request(CALLBACKS, valid).status == 200
    packed = gzip.compress(valid + b" " * 50 * MEGABYTE)
    assert capped.request(CALLBACKS, packed, **{"Content-Encoding": "gzip"}).status == 400
    padded = valid[:-1] + b',"more":[' + b"[]," * MEGABYTE + b"[]]}"
    assert capped.request(CALLBACKS, padded).status == 400


@pytest.mark.parametrize(
    ("channel", "state", "cause"),
    [
        ("panels", {"paths": 20_000, "steps": 5000}, "paths × steps"),
        ("panels", {"paths": "1e12"}, "from 20 to 20,000"),
        ("study-results", {"study.runs": "1e9"}, "runs"),
    ],
)
def test_a_size_past_its_limit_is_refused_before_any_work(capped, channel, state, cause):
    assert cause in capped.problem(channel, state)


def test_a_job_ordered_directly_meets_the_same_limit(client):
    order = {"name": "study-bills", "state": {"study.runs": "1e9"}}
    assert client.run(order)["failure"] is None  # it ends at once, and the view has the sentence
    assert "no such job" in client.run({"name": "os.system", "state": []})["failure"]


def test_malformed_bodies_get_a_short_answer_and_log_no_traceback(server, client):
    valid = json.loads(client.body({"request": "fit"}, {}))
    bodies = [b"", b"{", b"[]", b"null", b"\xff\xfe", b"{}", b"[" * 40_000, b"9" * 10_000]
    bodies += [b'{"streamDownlink": {}}', b'{"output": {}}']
    bodies += [
        json.dumps(valid | {key: value}).encode()
        for key in ("output", "inputs", "state", "outputs")
        for value in (7, "x", [7, 8], [{}, {}])
    ]
    bodies += [
        client.body(target, value)
        for target in ({"request": "fit"}, "removal", "job-order")
        for value in (None, 7, "x", [])
    ]
    before = len(server.log())
    for body in bodies:
        answer = client.request(CALLBACKS, body)
        assert (answer.status, len(answer.text) < 100) == (400, True), body[:200]
    for odd in (None, 7, "x", [[]], {"a": {}}):
        message = dict.fromkeys(("shown", "seen", "owned", "first"), odd)
        assert client.view("panels", odd, **message)["ok"]
        assert "problem" in client.remove({"id": odd, "removal_token": odd})
    for contents in (7, "x", [7], ["data:,%%%a"], {"a": 1}):
        body = json.loads(client.upload_body(("a.csv", b"")))
        body["inputs"][0]["value"] = contents
        assert client.request(CALLBACKS, json.dumps(body).encode()).status == 200
    assert "Traceback" not in server.log()[before:]


def test_uploads_cannot_be_listed_or_reached_by_a_path(client, folder):
    upload_id = client.upload(euro_file())["receipt"]["id"]
    (folder / "outside.zip").write_bytes((folder / "uploads" / f"{upload_id}.zip").read_bytes())
    for path in (
        "../outside",
        str(folder / "outside"),
        f"./{upload_id}",
        f"{upload_id[:-1]}?",
        "*",
    ):
        assert "no data under the link" in client.request(f"download/fit.csv?data={path}").text
    for path in ("uploads/", "download/", "assets/", "assets/%2e%2e/app.py"):
        text = client.request(path).text
        assert upload_id not in text
        assert "create_app" not in text
    assert upload_id not in client.view("setup", {}, owned=["*", ""])["text"]
    assert upload_id in client.view("setup", {}, owned=[upload_id])["text"]


def test_only_the_uploader_can_remove_and_no_result_outlives_it(client):
    receipt = client.upload(euro_file())["receipt"]
    download = f"download/fit.csv?data={receipt['id']}"
    assert "Only the browser" in client.remove(receipt | {"removal_token": "guess"})["problem"]
    assert client.request(download).status == 200
    assert client.remove(receipt)["removed"] == receipt["id"]
    assert "removed it on" in client.request(download).text
    assert "removed it on" in client.problem("fit", {"data": receipt["id"]})


def test_a_file_name_cannot_become_a_formula(client):
    receipt = client.upload(("=cmd|' /C calc'!A0.csv", euro_file()[1]))["receipt"]
    assert "about,data,'=cmd" in client.request(f"download/fit.csv?data={receipt['id']}").text


def test_a_full_store_refuses_and_keeps_what_it_has(client, folder):
    kept = client.upload(euro_file())["receipt"]
    with ThreadPoolExecutor(2) as pool:
        answers = list(pool.map(client.upload, [("zeros.bin", bytes(600_000))] * 10))
    accepted = [answer["receipt"] for answer in answers if "receipt" in answer]
    assert (
        sum("store is full" in answer["problem"] for answer in answers) == 2 == 10 - len(accepted)
    )
    assert sum(path.stat().st_size for path in (folder / "uploads").iterdir()) <= 5 * MEGABYTE
    assert client.request(f"download/fit.csv?data={kept['id']}").status == 200
    for receipt in accepted:
        client.remove(receipt)
    assert "receipt" in client.upload(("zeros.bin", bytes(600_000)))


def test_large_downloads_are_few_at_once_and_the_rest_is_served(server, client):
    with ExitStack() as streams:
        for _ in range(2):
            streams.enter_context(fetch(f"{server.url}download/lines.txt?lines=2000")).read(1)
        refused = client.request("download/lines.txt?lines=1")
        assert (refused.status, "busy" in refused.text) == (503, True)
        assert client.request("download/fit.csv").status == 200
    eventually(lambda: client.request("download/lines.txt?lines=1").status == 200)


def test_memory_that_a_large_request_leaves_is_given_back(server, client):
    worker = server.family()[1]
    before = worker.memory_info().rss
    assert client.request("download/litter.txt").status == 200
    eventually(lambda: worker.memory_info().rss < before + 75 * MEGABYTE, 30)


def test_a_full_disk_gives_a_sentence_and_service_resumes(server, client, folder):
    kept, unwanted = (client.upload(euro_file())["receipt"] for _ in range(2))
    with limited(server, "RLIMIT_FSIZE", lambda _: 0):  # every write to a file fails
        assert "disk is full" in client.upload(euro_file())["problem"]
        assert "store is full" in client.run(trial_order())["failure"]
        assert client.request(f"download/fit.csv?data={kept['id']}").status == 200
        assert client.remove(unwanted)["removed"] == unwanted["id"]
        assert client.request(f"download/fit.csv?data={unwanted['id']}").status == 400
    assert {path.suffix for path in (folder / "uploads").iterdir()} == {".zip"}
    assert "problem" not in client.upload(euro_file())
    assert client.run(trial_order())["failure"] is None


def test_a_worker_killed_in_an_upload_loses_and_leaves_nothing(server, client, folder):
    kept = client.upload(euro_file())["receipt"]
    before = set((folder / "uploads").iterdir())
    (folder / "doom").touch()
    with pytest.raises(ConnectionError):
        client.upload(euro_file())
    assert client.request(f"download/fit.csv?data={kept['id']}").status == 200
    eventually(lambda: set((folder / "uploads").iterdir()) == before)


def test_the_log_is_useful_and_holds_nothing_of_the_users(server, client):
    receipt = client.upload(("secret-name.csv", euro_file()[1]))["receipt"]
    client.upload(("secret-name.csv", b"secret-cell,secret-header\n"))
    client.request(f"secret-path?data={receipt['id']}&from=secret-value")
    client.request(f"download/lines.txt?lines=secret-value&data={receipt['id']}")
    client.request("_dash-component-suites/secret-path/x.js")
    assert "fault is logged" in client.problem("trial", {"inline": 1, "fault": "secret-cell"})
    assert "fault is logged" in client.run(trial_order(fault="secret-cell"))["failure"]
    url = urlsplit(server.url)
    with socket.create_connection((url.hostname, url.port)) as raw:
        raw.sendall(f"GET /?data={receipt['id']}&from=secret-value\r\n\r\n".encode())
        raw.recv(1)
    log = server.log()
    assert re.findall(f".*(?:secret-|{receipt['id']}|{receipt['removal_token']}).*", log) == []
    for useful in ("Stored an upload of", "trial_app.py", "\nKeyError\n", "Job trial", " 200 "):
        assert useful in log


def test_scripts_and_styles_keep_their_types_whatever_the_system_says(client):
    script = re.search(r'src="/rates/(_dash-component-suites/[^"]+)', client.request("").text)[1]
    for path, kind in {script: "javascript", "assets/jobs.js": "javascript"}.items():
        assert client.request(path).headers.get_content_subtype() == kind
    assert client.request("assets/style.css").headers.get_content_type() == "text/css"


def half_sent(server, stack, text):
    url = urlsplit(server.url)
    connection = stack.enter_context(socket.create_connection((url.hostname, url.port), 90))
    connection.sendall(text.encode())
    return connection


@pytest.mark.parametrize("count", [8, 80])
@pytest.mark.parametrize("rest", ["", "Content-Length: 99\r\n\r\n{"], ids=["headers", "body"])
def test_half_sent_requests_do_not_silence_the_server(server, count, rest):
    with ExitStack() as stack:
        for _ in range(count):
            half_sent(server, stack, f"POST /rates/{CALLBACKS} HTTP/1.1\r\nHost: lab\r\n{rest}")
        assert fetch(f"{server.url}healthz").read() == b"ok"


def test_headers_that_never_end_are_hung_up_on(server):
    with ExitStack() as stack:
        assert half_sent(server, stack, "GET /rates/ HTTP/1.1\r\nHo").recv(1) == b""

"""The manual's nginx recipe, as it is printed."""

import http.client
import re
import socket
from urllib.parse import urlsplit

import pytest

from tests.hosting.client import Client
from tests.hosting.sites import TRIAL
from tests.servers import ROOT, fetch, free_port, program, running, running_server

CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; error_log stderr; events {{}}
http {{
    access_log /dev/stderr;
    client_body_temp_path body; proxy_temp_path proxy;
    fastcgi_temp_path unused; uwsgi_temp_path unused; scgi_temp_path unused;
    server {{ listen 127.0.0.1:{port}; {recipe} }}
}}
"""


@pytest.fixture(scope="module")
def proxy(tmp_path_factory):
    nginx, folder, port = program("nginx"), tmp_path_factory.mktemp("nginx"), free_port()
    (recipe,) = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/deployment.md").read_text(), re.S)
    settings = {"SRL_URL_PREFIX": "/rates/", "SRL_JOB_SECONDS": 3, "SRL_WORKERS": 1}

    def listens(_):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with running_server(tmp_path_factory.mktemp("data"), TRIAL, **settings) as server:
        recipe = recipe.replace("http://127.0.0.1:8050", server.url.removesuffix("/rates/"))
        (folder / "nginx.conf").write_text(CONFIGURATION.format(port=port, recipe=recipe))
        command = [nginx, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]
        with running(command, listens, f"http://127.0.0.1:{port}/rates/") as started:
            yield started


def test_an_upload_past_nginxs_own_limit_and_a_streamed_download_pass(proxy):
    client = Client(proxy.url)
    assert "receipt" in client.upload(("zeros.bin", bytes(2_000_000)))
    assert client.request("download/lines.txt?lines=2").text == "0\n" * 4096 + "1\n" * 4096


def test_a_download_that_is_cut_off_does_not_arrive_as_complete(proxy):
    endless = f"{proxy.url}download/lines.txt?lines=9999"
    with pytest.raises(http.client.IncompleteRead), fetch(endless) as download:
        download.read()


def test_no_log_holds_a_links_query(proxy):
    url = urlsplit(proxy.url)
    with socket.create_connection((url.hostname, url.port)) as connection:
        oversize = "Host: lab\r\nContent-Length: 99000000"  # which nginx logs as an error
        connection.sendall(f"POST /rates/?data=secret HTTP/1.1\r\n{oversize}\r\n\r\n".encode())
        assert b" 413 " in connection.recv(100)
    Client(proxy.url).request("?data=secret")
    assert "secret" not in proxy.log()

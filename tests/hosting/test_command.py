"""The command as someone runs it from a terminal, in any folder."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from tests.hosting.client import Client
from tests.servers import ROOT, Server, eventually, fetch, free_port, running_server

COMMAND = (sys.executable, str(ROOT / "app.py"))


def run(*command, **variables):
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    return subprocess.run(
        command, cwd=ROOT, env=environment, capture_output=True, text=True, timeout=120
    )


@pytest.mark.parametrize(
    ("flag", "answer"), [("--help", "usage:"), ("--version", "short-rate-lab")]
)
@pytest.mark.parametrize("port", ["8050", "eighty"])
def test_help_and_version_read_no_setting_and_create_nothing(flag, answer, port, tmp_path):
    done = run(*COMMAND, flag, PORT=port, SRL_DATA_DIR=tmp_path / "data")
    assert (done.returncode, done.stderr, done.stdout.split()[0]) == (0, "", answer)
    assert not (tmp_path / "data").exists()


def test_no_code_is_taken_from_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    (tmp_path / "components").mkdir()
    for name in ("components/__init__.py", "engine.py", "numpy.py"):
        (tmp_path / name).write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    with running_server(tmp_path / "data", COMMAND, tmp_path, SRL_WORKERS=1) as server:
        client = Client(server.url)
        outcome = client.run(client.view("study-results", {"study.runs": "2"})["pending"])
    assert (outcome["failure"], (tmp_path / "ran").exists()) == (None, False)


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such terminals")
@pytest.mark.parametrize("nohup", [False, True])
def test_closing_the_terminal_frees_the_port_unless_under_nohup(nohup, tmp_path):
    port, (window, terminal) = free_port(), os.openpty()
    hangups = "signal.SIG_IGN" if nohup else "signal.SIG_DFL"
    shell = f"import os, signal, sys; os.login_tty(0); signal.signal(signal.SIGHUP, {hangups}); "
    command = [sys.executable, "-c", f"{shell}os.execv(sys.executable, sys.argv[1:])", *COMMAND]
    settings = {"PORT": str(port), "SRL_DATA_DIR": str(tmp_path), "SRL_WORKERS": "1"}
    process = subprocess.Popen(command, stdin=terminal, env=os.environ | settings)
    server = Server(process, f"http://127.0.0.1:{port}/healthz", None)

    def answers():
        with suppress(OSError), fetch(server.url):
            return True

    try:
        eventually(answers, 120)
        family = server.family()
        for end in (window, terminal):
            os.close(end)
        os.killpg(process.pid, signal.SIGHUP)  # as the shell does to its jobs
        if nohup:
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(2)
            assert (answers(), server.family()) == (True, family)
        else:
            process.wait(60)
            socket.create_server(("127.0.0.1", port)).close()
    finally:
        with suppress(psutil.NoSuchProcess):
            server.kill()


def test_on_macos_the_app_is_not_loaded_before_the_fork(tmp_path):
    code = """
import sys, app, gunicorn.arbiter
gunicorn.arbiter.Arbiter.run = lambda _: print("loaded" if "numpy" in sys.modules else "light")
sys.platform = "darwin"
app.main()
"""
    done = run(sys.executable, "-c", code, PORT=free_port(), SRL_DATA_DIR=tmp_path)
    assert done.stdout.split()[-1:] == ["light"], done.stderr

"""The manual as it is served: every link and picture leads somewhere, also from a wheel."""

import os
import re
import subprocess
import sys
from html import unescape
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import unquote, urldefrag, urljoin

import pytest

import app
from components.pages.registry import GUIDES
from tests import servers

ROOT = Path(__file__).parents[3]
CHAPTERS = sorted(path.stem for path in (ROOT / "docs").glob("*.md"))
PICTURES = sorted((ROOT / "docs").glob("*.png"))


def fetch(address):
    with app.server.test_client().get(address) as response:
        return response.status_code, response.data


def targets(address):
    page = fetch(address)[1].decode()
    found = re.findall(r'<(?:a|img|link|script) [^>]*?(?:href|src)="(?!https?:)([^"]+)"', page)
    return {urljoin(address, unescape(target)) for target in found}


def is_broken(target):
    address, anchor = urldefrag(target)
    status, body = fetch(address)
    return status != 200 or (anchor and f'id="{unquote(anchor)}"'.encode() not in body)


def test_the_contents_list_every_chapter():
    assert targets("/help/") >= {f"/help/{name}" for name in CHAPTERS}


def test_every_link_anchor_and_picture_leads_somewhere():
    linked = {target for name in ["", *CHAPTERS] for target in targets(f"/help/{name}")}
    linked |= {f"/help/{guide.chapter}" for guide in GUIDES.values()}
    assert "/help/models#a-model-of-your-own" in linked
    assert sorted(filter(is_broken, linked)) == []
    assert is_broken("/help/models#no-such-section")


def test_only_chapters_and_pictures_are_served():
    assert fetch(f"/help/{PICTURES[0].name}") == (200, PICTURES[0].read_bytes())
    for name in ("nothing", "nothing.png", "../assets/icon.svg", "../README.md"):
        assert fetch(f"/help/{name}")[0] == 404, name


@pytest.mark.slow
def test_a_wheel_holds_and_serves_the_manual(tmp_path, monkeypatch):
    site = tmp_path / "site"
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-compile", "--target"]
    subprocess.run([*install, site, ROOT], check=True, capture_output=True)
    monkeypatch.setenv("PYTHONPATH", os.fspath(site))
    command = [sys.executable, site / "bin" / "short-rate-lab"]
    with servers.running_server(
        tmp_path / "data", command, tmp_path, SRL_URL_PREFIX="/lab/"
    ) as lab:
        for name in [*CHAPTERS, "manual.js", *(picture.name for picture in PICTURES)]:
            with servers.fetch(f"{lab.url}help/{name}") as response:
                assert response.read(), name
        # Nothing is read from the checkout.
        (site / "components" / "docs" / PICTURES[0].name).unlink()
        with pytest.raises(HTTPError, match="404"):
            servers.fetch(f"{lab.url}help/{PICTURES[0].name}")

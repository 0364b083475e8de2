import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import Tab
from tests.servers import launch_chromium, running_server


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        chromium = launch_chromium(playwright)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with running_server(tmp_path_factory.mktemp("data")) as started:
        yield started
        assert "Traceback" not in started.log()


@pytest.fixture
def visit(browser, server):
    """Opens a path of the shared server, or a whole URL, in a fresh browser profile."""
    tabs = []

    def open_tab(address="", wait=True, **options):
        url = address if address.startswith("http") else server.url + address
        tabs.append(Tab(browser, url, **options))
        return tabs[-1].settle() if wait else tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.context.close()
    assert [fault for tab in tabs for fault in tab.faults] == []

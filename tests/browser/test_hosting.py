"""What a user sees of a hosted server: a URL prefix, two machines, a busy one, a store away."""

from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from components.pages.registry import PAGES
from tests.hosting.sites import running_cluster, trial_order
from tests.rate_files import domestic_file, euro_file


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    settings = {"SRL_URL_PREFIX": "/desk/rates/", "SRL_RETENTION_DAYS": 30}
    with running_cluster(tmp_path_factory, **settings) as started:
        yield started


def test_a_link_crosses_servers_under_a_prefix_and_survives_redis(visit, cluster):
    one, other = (server.url for server in cluster.servers)
    tab = visit(one).upload(euro_file())
    assert "Anyone with the link sees them for 30 days" in tab.text("#setup")
    assert "euro.csv" in tab.download("Download CSV")
    colleague = visit(tab.page.url.replace(one, other))
    assert colleague.text("#summary") == tab.text("#summary")

    cluster.redis.kill()
    before = tab.traces("paths-figure")
    assert "does not answer" in tab.type("kappa", "0.5").problems()
    assert tab.traces("paths-figure") == before
    cluster.start_redis()
    tab.page.get_by_role("button", name="Try again").first.click()
    assert tab.settle().problems() == ""
    assert tab.traces("paths-figure") != before

    colleague.page.get_by_role("link", name="Data", exact=True).click()
    colleague.page.wait_for_url(f"{other}data?*data=*")
    assert "euro.csv" in colleague.settle().text("#page")


def test_a_study_waits_while_the_server_is_busy_and_then_runs(visit, cluster):
    client = cluster.clients[1]
    others = [client.order(trial_order(seconds=200, tag=tag)) for tag in "ab"]
    tab = visit(f"{cluster.servers[0].url}study?study.runs=2", wait=False)
    while "the server is busy" not in tab.text("#job-bar"):
        assert [client.outcome(handle) for handle in others] == [None, None]
        tab.page.wait_for_timeout(200)
    for handle in others:
        client.cancel(handle["job"])
    tab.settle()
    expect(tab.page.locator("#study-bills-results .js-plotly-plot").first).to_be_visible()
    assert tab.page.locator("#job-bar").get_attribute("data-mode") == "idle"


def test_a_proxys_refusal_of_an_upload_is_shown(visit, cluster):
    tab = visit(cluster.servers[0].url)
    tab.page.route(
        "**/_dash-update-component*",
        lambda route: route.fulfill(status=413, content_type="text/html", body="<h1>413</h1>"),
    )
    assert "proxy in front of it, refused this upload" in tab.upload(euro_file()).problems()
    tab.faults.clear()  # the browser and Dash both report the 413 in the console


def test_markup_in_a_name_a_header_or_a_link_stays_text_on_every_page(visit):
    markup = "<sub>planted</sub>"
    table = domestic_file()[1].replace(b"1w", markup.encode(), 1)
    tab = visit().upload((f"{markup.replace('/', '')}.csv", table))
    query = urlencode({"data": tab.query["data"], "short": markup, "to": markup})
    for page in PAGES:
        tab = visit(f"{page.path}?{query}")
        styled = tab.page.locator("sub, tspan:not(.line)")
        assert styled.filter(has_text="planted").count() == 0, page.title
        if page.path == "data":
            assert markup in tab.page.locator(".legendtext").all_text_contents()


@pytest.mark.parametrize("zone", ["Pacific/Kiritimati", "Pacific/Chatham", "Etc/GMT+12"])
def test_plots_show_the_files_dates_in_the_farthest_time_zones(visit, zone):
    name, content = domestic_file()
    tab = visit("data", timezone_id=zone).upload((name, content))
    drawn = tab.page.locator("#overview .js-plotly-plot").first.evaluate(
        "plot => plot.calcdata[0].map(point => plot._fullLayout.xaxis.c2d(point.x).slice(0, 10))"
    )
    assert drawn == [row[:10] for row in content.decode().splitlines()[1:]]

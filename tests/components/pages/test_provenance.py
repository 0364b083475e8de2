"""What exports say of their data and model, and the text of the report."""

import re
from html.parser import HTMLParser

import pytest

import app
import engine
from components.pages.exports.provenance import provenance
from components.server.services import services
from engine.data import NamedFile
from tests.rate_files import domestic_file, euro_file

WINDOW = {"from": "1987-01-01", "to": "1989-12-31", "method": "curve-first"}
MARKUP = "<img src=x onerror=alert(1)> & <b>b.csv"

pytestmark = pytest.mark.usefixtures("in_background")


def said(page="", channel="", **state):
    found = provenance({**state, "of.page": page, "of.channel": channel})
    return " ".join(found.sentences).replace("\xa0", " ")


def fitted(method="curve-first"):
    panel = engine.load_example().between(WINDOW["from"], WINDOW["to"])
    return engine.calibrate(engine.Vasicek, panel, method=method, sigma_from="history")


def stored(name, content):
    return services().uploads.save([NamedFile(name, content)]).id


def test_a_fit_is_named_with_its_method_values_dates_and_credit():
    text = said(**WINDOW)
    assert "Vasicek, as fitted (method: Curves first)" in text
    assert float(re.search(r"κ = (\S+)", text)[1]) == pytest.approx(fitted().model.kappa, rel=1e-3)
    assert "1987-01-31 to 1989-12-31" in text
    assert "McCulloch" in text
    asked = {"weights": "tau2", "sigma_from": "curves", "hold.kappa": "0.5"}
    assert "τ² weights; σ from the curves; held: κ" in said(**WINDOW, **asked)


def test_chosen_values_never_pass_for_a_fit():
    moved = said(**WINDOW, kappa="2")
    assert "not the fitted ones: κ = 2.000" in moved
    negative = stored("negative.csv", b"date,3M\n" + b"".join(
        b"2016-01-%02d,-0.%d\n" % (day, 11 + day * 7 % 5) for day in range(1, 29)
    ))  # fmt: skip
    for data in ("none", negative):
        text = said("study", data=data, model="cir", **{"study.part": "euler"})
        assert "fitted to no data" in text
        assert "Data:" not in text


def test_the_pinned_model_is_named_only_where_it_is_drawn():
    state = {"data": "none", "pin.model": "cir", "pin.kappa": "0.25"}
    assert "Pinned, in pink: CIR: κ = 0.2500" in said(**state, **{"of.pinned": "1"})
    assert "Pinned" not in said(**state)


def test_the_two_stage_table_does_not_borrow_the_chosen_methods_estimates():
    text = said(channel="two-stage", **WINDOW | {"method": "mle", "weights": "tau2"})
    assert text.startswith("Model: Vasicek; τ² weights. Data: US")


def test_both_files_of_a_pair_are_named():
    pair = {"data": stored("bribor.csv", domestic_file()[1]), "model": "convergence"}
    found = provenance(pair | {"euro": stored("euribor.csv", euro_file()[1])})
    assert found.names == ("Convergence", "bribor.csv", "euribor.csv")
    assert found.sentences[2].startswith("Euro data: euribor.csv")


@pytest.mark.parametrize(
    ("page", "channel", "state", "words"),
    [
        ("data", "overview", {}, "Data: US zero curves"),
        ("market", "market-answer", {}, "as of 1989-12-31"),
        ("market", "market-fit", {}, "fitted to this curve"),
        ("market", "options-answer", {}, "fitted to option quotes"),
        ("market", "options-models", {}, "not market data"),
        ("price", "price", {"price.instrument": "cap", "price.strike": "6.25"}, "Strike 6.25%"),
        ("scenarios", "", {"price.scenarios.paths": "50"}, "not market data: 50 risk-neutral"),
        ("study", "", {"study.runs": "4", "study.seed": "7"}, "(seed 7). 4 runs"),
    ],
)
def test_each_page_says_what_it_shows(page, channel, state, words):
    assert words in said(page, channel, **WINDOW, **state)


class Report(HTMLParser):
    def __init__(self, **state):
        super().__init__()
        self.tags, self.text = set(), ""
        self.response = app.server.test_client().get(
            "/download/report-text.html", query_string=state
        )
        self.feed(self.response.text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data.replace("\xa0", " ").replace("−", "-") + "|"


def test_the_report_has_the_fit_and_the_two_stage_table():
    text, fit = Report(**WINDOW, orders="1").text, fitted()
    cells = r"speed of mean reversion \(1/y\)\|([^|]+)\|([^|]+)\|"
    (estimate, error), both = re.findall(cells, text)[:2]
    assert float(estimate) == pytest.approx(fit.model.kappa, rel=1e-3)
    assert float(error) == pytest.approx(fit.stderr["kappa"], rel=0.05)
    speeds = [fit.model.kappa, fitted("likelihood-first").model.kappa]
    assert [float(cell.split()[0]) for cell in both] == pytest.approx(speeds, rel=1e-3)
    for words in ("McCulloch", "1987-01-31 to 1989-12-31, 36 in all", "Curves first."):
        assert words in text
    assert f"{fit.verdict['prices'].grade.capitalize()} for prices" in text
    assert "not at the estimates" not in text


def test_the_report_says_when_its_figures_are_not_the_fit():
    text = Report(**WINDOW, kappa="2", **{"pin.model": "cir"}).text
    assert "not at the estimates, but at κ = 2.000" in text
    assert "Pinned, in pink: CIR" in text
    assert "two-stage" not in text


def test_without_a_fit_there_is_no_report():
    response = Report(data="none").response
    assert (response.status_code, response.text[:28]) == (400, "There is no fit to report on")


def test_a_files_name_stays_text_in_the_report():
    report = Report(data=stored(MARKUP, euro_file()[1]))
    assert f"Vasicek fitted to {MARKUP}|" in report.text
    assert not report.tags & {"img", "script", "link"}

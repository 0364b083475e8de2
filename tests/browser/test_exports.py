"""Figures, tables and the report, as the files and the clipboard receive them."""

import io
import re
import shutil
import struct
import subprocess
import zlib
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import engine
from tests.browser.exported import copied, entry, figure, numbers, plot, saved
from tests.components.test_downloads import formulas
from tests.rate_files import euro_file

WINDOW = "from=1987-01-01&to=1989-12-31"
SVG = "{http://www.w3.org/2000/svg}"
NAME = "a,=2+3;=2+3;<a href=x>$_%#&{b}~^ č.csv"


@pytest.fixture(scope="module")
def fit():
    panel = engine.load_example().between("1987", "1989")
    return engine.calibrate(engine.Vasicek, panel, sigma_from="history")


def lettering(svg):
    texts = ElementTree.fromstring(svg).iter(f"{SVG}text")
    return "".join("".join(each.itertext()) for each in texts).replace("\xa0", " ")


def estimates(tab):
    return tab.page.get_by_role("button", name="Copy the table: Estimates")


def test_a_picture_is_titled_light_and_of_print_size(visit, fit):
    tab = visit(f"?{WINDOW}", color_scheme="dark")
    curves = plot(tab, "curves-figure")
    name, svg = figure(tab, curves, "SVG")
    assert name == "fitted-and-market-yield-curves_vasicek_us-zero-curves.svg"
    for words in ("market yield curves", f"κ = {fit.model.kappa:#.4g}", "McCulloch", "Yield (%)"):
        assert words in lettering(svg)
    assert ElementTree.fromstring(svg).find(f"{SVG}rect").get("fill") == "#fff"

    png = figure(tab, curves, "PNG")[1]
    (width,) = struct.unpack(">I", png[16:20])
    chunk, (checksum,) = png[37:50], struct.unpack(">I", png[50:54])
    assert (chunk[:4], zlib.crc32(chunk)) == (b"pHYs", checksum)
    (per_metre,) = struct.unpack(">I", chunk[4:8])
    assert width / per_metre == pytest.approx(0.16)
    assert 0.0254 * per_metre > 300

    curves.get_by_role("button", name="Download this figure").click()
    tab.page.get_by_label("Title and notes in the picture").uncheck()
    bare = lettering(saved(tab, entry(tab, "SVG").click)[1])
    assert ("Yield (%)" in bare, "McCulloch" in bare) == (True, False)


def test_a_figures_numbers_are_the_engines(visit, fit):
    tab = visit(f"?{WINDOW}")
    table = numbers(figure(tab, plot(tab, "curves-figure"), "CSV")[1])[1]
    line = table.set_index("Maturity (years)")["Model: Yield (%)"].dropna()
    assert line.to_numpy() == pytest.approx(100 * fit.model.yields(line.index.to_numpy()), 1e-5)
    quotes = table["Market: Yield (%)"].dropna().to_numpy()
    assert quotes == pytest.approx(100 * fit.market.iloc[-1].to_numpy(), 1e-6)

    # The axis of β is not to scale, and the file must hold β itself.
    scan = numbers(figure(tab, plot(tab, "objective-figure"), "CSV")[1])[1]
    scan = scan.set_index(scan.columns[0])
    optimum = scan.filter(like="Optimum").dropna()
    assert [optimum.index[0], optimum.iloc[0, 0]] == pytest.approx(
        [-fit.model.kappa, fit.objective], 1e-4
    )

    errors = numbers(figure(tab, tab.page.locator("#report .plot"), "CSV")[1])[1]
    assert errors["Date"].tolist() == fit.market.index.strftime("%Y-%m-%d").tolist()
    wanted = 10_000 * (fit.fitted - fit.market).to_numpy()
    assert errors.iloc[:, 1:].to_numpy() == pytest.approx(wanted, abs=1e-3)


def test_notes_describe_what_is_drawn_and_not_what_the_address_says(visit, fit):
    tab = visit(f"?{WINDOW}").press("Pin")
    tab.field("kappa").get_by_role("slider").press("End")  # and no waiting for the panels
    notes, table = numbers(figure(tab, plot(tab, "curves-figure"), "CSV")[1])
    moved = fit.model.with_values(kappa=float(tab.settle().query["kappa"]))
    line = table.set_index("Maturity (years)")["Model: Yield (%)"].dropna()
    assert line.to_numpy() == pytest.approx(100 * moved.yields(line.index.to_numpy()), 1e-5)
    assert f"not the fitted ones: κ = {moved.kappa:#.4g}" in notes
    assert f"Pinned, in pink: Vasicek: κ = {fit.model.kappa:#.4g}" in notes

    residuals = numbers(figure(tab, tab.page.locator("#report .plot"), "CSV")[1])[0]
    assert f"as fitted (method: Curves first): κ = {fit.model.kappa:#.4g}" in residuals

    tab = visit("study?study.dates=12&study.runs=3").type("study.runs", "-1")
    assert tab.problems()
    assert "\n3 runs" in numbers(figure(tab, tab.page.locator(".plot:visible").first, "CSV")[1])[0]


@pytest.mark.parametrize(
    "address",
    [
        "?data=none",
        "data",
        "compare?compare.models=vasicek&compare.methods=curve-first",
        "market",
        "market?market=quotes",
        "price?price.instrument=swaption",
        "scenarios?price.scenarios.paths=20",
        "study?study.part=estimators&study.samples=2&study.years=2",
    ],
)
def test_every_figure_of_a_page_downloads_under_a_name_of_its_own(visit, address):
    tab = visit(f"{address}{'&' if '?' in address else '?'}{WINDOW}")
    drawn = tab.page.locator(".plot:visible:has(.xtick)").all()
    assert drawn
    names = set()
    for holder in drawn:
        name, content = figure(tab, holder, "CSV")
        names.add(name)
        notes, table = numbers(content)
        assert re.search(r"^(Data|Model|Curve): |imulated", notes, re.MULTILINE), name
        assert np.isfinite(table.iloc[:, -1]).any(), name
        assert not any(re.search(r"^Unnamed|\(\d\)$", each) for each in table.columns), name
        assert notes.split("\n")[0] in lettering(figure(tab, holder, "SVG")[1])
    assert len(names) == len(drawn)


def test_estimates_reach_a_spreadsheet_as_numbers(visit, fit):
    tab = visit(f"?{WINDOW}&orders=1")
    text = copied(tab, estimates(tab), "For a spreadsheet")["text/plain"]
    kappa = pd.read_csv(io.StringIO(text), sep="\t", nrows=1).iloc[0]
    assert kappa["Estimate"] == pytest.approx(fit.model.kappa, 1e-3)
    assert kappa["95% interval, low"] < kappa["Estimate"] < kappa["95% interval, high"]

    both = tab.page.locator("#two-stage .export")
    text = copied(tab, both, "For a spreadsheet")["text/plain"]
    row = pd.read_csv(io.StringIO(text), sep="\t", nrows=1).iloc[0]
    assert row["Curves first, in brackets"] == pytest.approx(fit.stderr["kappa"], 0.05)

    markup = copied(tab, estimates(tab), "For a word processor")["text/html"]
    assert markup.count("<tr") == 1 + len(fit.model.parameters())
    assert "McCulloch" in markup

    slovak = visit(f"?{WINDOW}", locale="sk-SK")
    text = copied(slovak, estimates(slovak), "For a spreadsheet")["text/plain"]
    assert text.split("\n")[1].split("\t")[1] == f"{fit.model.kappa:#.4g}".replace(".", ",")


def test_a_users_text_stays_text(visit):
    rates = 100 * engine.read_rates([engine.data.NamedFile(*euro_file())]).rates
    content = rates.assign(**{"x;@2+3<b>": rates.iloc[:, 0] + 0.1}).to_csv().encode()
    tab = visit("data").upload((NAME, content))
    history = tab.page.locator(".plot:visible").first
    name, svg = figure(tab, history, "SVG")
    assert re.fullmatch(r"[a-z\d_-]+\.svg", name)
    assert NAME in lettering(svg)
    assert "x;@2+3<b>" in lettering(svg)
    assert not list(ElementTree.fromstring(svg).iter(f"{SVG}a"))
    written = figure(tab, history, "CSV")[1].decode("utf-8-sig")
    assert ("@2+3<b>" in written, formulas(written)) == (True, [])

    table = tab.page.locator(".copyable:has(th:has-text('2+3')) > .export")
    table.evaluate("button => button.closest('details')?.toggleAttribute('open', true)")
    flavours = copied(tab, table, "For a word processor")
    assert formulas(flavours["text/plain"]) == []
    assert "@2+3&lt;b&gt;" in flavours["text/html"]
    assert "<a " not in flavours["text/html"]


def test_latex_is_escaped_and_compiles(visit, tmp_path):
    tab = visit().upload((NAME, euro_file()[1]))
    source = copied(tab, estimates(tab), "As LaTeX")["text/plain"]
    assert r"$\kappa$" in source
    assert r"\$\_\%\#\&\{b\}\textasciitilde{}\textasciicircum{} \v{c}.csv" in source
    if shutil.which("pdflatex"):
        document = rf"\documentclass{{article}}\begin{{document}}{source}\end{{document}}"
        (tmp_path / "table.tex").write_text(document)
        command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "table.tex"]
        subprocess.run(command, cwd=tmp_path, check=True)
        assert "Overfull" not in (tmp_path / "table.log").read_text(errors="replace")


def test_the_report_stands_alone_and_its_link_gives_the_fit(visit, tmp_path):
    tab = visit().upload((NAME, euro_file()[1]))
    name, content = saved(tab, tab.page.get_by_role("button", name="Download report").click)
    assert name.startswith("report_vasicek_")
    (tmp_path / name).write_bytes(content)
    tab.context.set_offline(True)
    page = tab.context.new_page()
    page.goto((tmp_path / name).as_uri())
    assert page.locator("h1").inner_text() == f"Vasicek fitted to {NAME}"
    widths = page.locator("figure img").evaluate_all("all => all.map(each => each.naturalWidth)")
    assert widths == [630] * 4
    (link,) = page.locator("a").all()
    assert visit(link.get_attribute("href")).query == tab.query
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) <= 4


def test_the_menu_works_by_keyboard_and_says_why_it_cannot(visit):
    tab = visit("?data=none")
    button = plot(tab, "objective-figure").get_by_role("button", name="Download this figure")
    button.press("Enter")
    tab.page.keyboard.press("Enter")
    tab.page.get_by_text("Nothing is drawn here").wait_for()
    tab.page.keyboard.press("Escape")
    assert button.evaluate("button => button === document.activeElement")

"""Export scenarios that pass, and share the link."""

import io

import pandas as pd
import pytest

import engine

GRAPHS = [f"scenarios-{name}-figure" for name in ("rate", "yield", "test")]
KEY = "price.scenarios."


def everything(tab):
    traces = [tab.traces(graph) for graph in GRAPHS]  # first, as the text includes their ticks
    return tab.text(".content"), traces


def read(text):
    return pd.read_csv(io.StringIO(text), comment="#")


def test_export_a_thousand_monthly_scenarios_over_sixty_years_and_reopen_the_link(visit):
    tab = visit("scenarios").tick("shifted").type(f"{KEY}horizon", "60")
    assert tab.query[f"{KEY}frequency"] == "monthly"
    assert tab.text(".lead").startswith("Passed: 1,000 Hull–White paths over 60 y in monthly")
    text = tab.download("Download scenarios")
    assert text.endswith("# end: 721000 rows\n")
    assert read(text).shape == (721_000, 7)

    tab.tick(f"{KEY}antithetic").tick(f"{KEY}adjusted").type(f"{KEY}fan", "25")
    tab.type(f"{KEY}tenors", "none")
    assert "before their adjustment" in tab.text(".lead")
    assert "25 y zero yield" in tab.text("#scenarios-yield-figure")
    test, wide = (read(tab.download(f"Download {name}")) for name in ("the test", "wide layout"))
    assert test.within_limits.all()
    discounts = wide[wide.variable == "discount_factor"]
    assert discounts["60"].mean() == pytest.approx(test.bond_price.iloc[-1], rel=1e-8)

    assert everything(visit(tab.page.url)) == everything(tab)


def test_a_released_link_leads_to_its_scenarios(visit):
    tab = visit(f"price?sigma=0.015&{KEY}paths=50&{KEY}steps=7&{KEY}tenors=2,30")
    tab.page.get_by_role("link", name="Open them on the Scenarios page").click()
    tab.page.wait_for_selector(".lead")
    assert "7 in all" in tab.settle().field(f"{KEY}frequency").inner_text()

    fit = engine.calibrate(engine.Vasicek, engine.load_example(), sigma_from="history")
    expected = engine.Scenarios(fit.model.with_values(sigma=0.015), 10, 7, 50, [2, 30])
    text = tab.download("Download scenarios")
    assert "# data: US zero curves, 1946–1991 (1946-12-31 to 1991-02-28); the parameters" in text
    assert read(text).equals(read("".join(expected.csv())))

    tab.choose(f"{KEY}frequency", "Yearly")
    assert f"{KEY}steps" not in tab.query
    tab.type(f"{KEY}paths", "900000")
    assert "limit" in tab.field(f"{KEY}paths").inner_text()
    tab.press("Undo")
    assert tab.box(f"{KEY}paths") == "50"


def test_a_download_has_the_value_that_was_typed_just_before_the_click(visit):
    tab = visit(f"scenarios?{KEY}paths=10")
    tab.field(f"{KEY}horizon").locator("input").press_sequentially("30")
    assert "# horizon: 30.0\n# steps: 360" in tab.download("Download scenarios")

"""A refused file's tried remedies, and dropping zeros that stand for missing rates."""

import re

from tests.rate_files import bank_file, domestic_file


def test_a_tried_remedy_gives_the_panel_that_it_promised(visit):
    tab = visit("data").upload(bank_file())
    remedy = tab.page.locator(".remedies li").filter(has_text="North, Ltd")
    lowest, highest = re.search(r"at (\S+%) to (\S+%)", remedy.inner_text()).groups()
    remedy.get_by_role("button").click()
    shown = re.findall(r"[\d.]+(?=%)", tab.settle().text("#overview .summary"))
    assert [f"{float(each):.4g}%" for each in shown] == [lowest, highest]


def test_zeros_are_dropped_from_the_warning_and_the_window_stays(visit):
    name, content = domestic_file()
    tab = visit().upload((name, re.sub(rb"(2012-03-05);.*", rb"\1" + b";0" * 7, content)))
    tab = visit(f"{tab.page.url}&from=2012-02-01")
    assert "Every rate is zero on 2012-03-05" in tab.text("#fit-notice")
    tab.press("Take zeros as missing")
    assert "zero" not in tab.text("#fit-notice")
    assert (tab.query["data.zeros"], tab.query["from"]) == ("drop", "2012-02-01")

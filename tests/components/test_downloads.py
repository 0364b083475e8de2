import csv
import io
import math

import pytest

from components.server.downloads import csv_text


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@A1", "\t=1", "\r=1", "  =1"])
def test_text_cannot_be_a_formula_and_numbers_stay_numbers(text):
    written = io.StringIO(csv_text([[text, -1.5, math.nan, "3M"]]), newline="")
    assert list(csv.reader(written)) == [[f"'{text}", "-1.5", "", "3M"]]

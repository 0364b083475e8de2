"""Encodings, separators and limits of text files."""

import pytest

from engine.data import limits
from tests.engine.data.reading_checks import (
    CURVES,
    NAN,
    PLAIN,
    assert_holds,
    noted,
    read,
    refusal,
    series,
)
from tests.engine.data.sample_layouts import rows


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250"]
)
def test_encodings_and_line_ends(encoding, line_end):
    text = PLAIN.replace("1M", "1 měsíc").replace("3M", "3 měsíce").replace("\n", line_end)
    assert_holds(read(text.encode(encoding)))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Échéance à règle", "cp1252"), ("Ставка", "cp1251"), ("Najwyższa stopa", "cp1250")],
)
def test_code_pages_are_told_apart(name, encoding):
    panel = read(series(3.25, header=name).encode(encoding))
    assert (panel.rates.columns[0], panel.reading.encoding) == (name, encoding)


def test_the_encoding_can_be_set():
    content = series(3.25, header="Šiaulių").encode("cp1257")
    assert read(content, encoding="cp1257").rates.columns[0] == "Šiaulių"


def test_japanese_text_is_read():
    text = rows("R2.1.{d},{a},{b}", "基準日,1年,2年\n")
    assert_holds(read(text.encode("cp932")), {"12M": CURVES["1M"], "2Y": CURVES["3M"]})


def test_a_gap_in_aligned_text_stays_in_its_column():
    panel = read(
        "Date          1M     3M\n2020-01-13  3.11   3.31\n"
        "2020-01-14         3.35\n2020-01-15  3.14\n"
    )
    assert_holds(panel, {"1M": [3.11, NAN, 3.14], "3M": [3.31, 3.35, NAN]})


def test_a_short_row_of_unaligned_text_is_skipped_not_shifted():
    panel = read(PLAIN.replace(",", " ") + "2020-01-16 3.36\n")
    assert_holds(panel)
    assert noted(panel, "2020-01-16 3.36")


@pytest.mark.parametrize(
    ("piece", "count", "cause"),
    [
        (b"1", limits.MAX_BYTES + 1, "25 MB"),
        (b"\n", limits.MAX_ROWS + 1, "500,000 rows"),
        (b"1.5,", limits.MAX_CELLS + 1, "4,000,000 cells"),
        (b"1.5,", limits.MAX_COLUMNS + 1, "50,000 columns"),
    ],
)
def test_limits_of_text(piece, count, cause):
    assert cause in str(refusal(piece * count))

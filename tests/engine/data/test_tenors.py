import math

import pytest

from engine.data.tenors import DAY, MONTH, WEEK, YEAR, bare_unit, tenor_label, tenor_years

SPELLINGS = {
    "ON": "O/N|on|Overnight|WIBOR_ON|Eonia (tod.pv/360)|€STR|SOFR|1 deň|1D|Tagesgeld|CZEONIA"
    "|ON (%)|on [% p.a.]|ON rate|rate_on|ON BID|EUR ON, %|USDONTD156N|Euro short-term rate",
    "1W": "1w|1 Week|S/W|d7|1 týždeň|1 týden|1T|1 Woche|1 semaine|1 vko|one week|SW (%)"
    "|GBP1WKD156N|EURIBORSWD=|A una semana",
    "2W": "2 týždne|14 dní|2 settimane|2 weken",
    "1M": "1 Mo|1 kk|1 mesiac|1 měsíc|Einmonatsgeld|30D|RIFLGFCM01_N.B|M1|EUR001M Index",
    "3M": "3 Mo|3-month|d90|DGS3MO|DTB3|TB3MS|3 mois|3 meses|3 mesi|3 miesiące|three-month rate"
    "|EURIBOR3MD_|USD3MTD156N|0.25Y|3 måneder|3 hónap|SOFR 3M|Euribor3m|3-mesačný|3M0|^IRX"
    "|ZC025YR|IR3TIB01",
    "6M": "euribor_6m|6 mesiacov|6 měsíců|6 Monate|6 maanden|0,5 Jahre|A604.R005X.R",
    "12M": "12 Month|1Y|1 rok|1 an|1 Jahr|365 days|d360|1 Yr|1 año|CHF12MD156N|1年",
    "18M": "18m|1.5 years|SR_1Y6M",
    "10Y": "DGS10|GS10|10 Yr|10J|SVENY10|10 rokov|10 let|120M|BBSIS.D.I.ZST.R10XX.R.A"
    "|Market yield on U.S. Treasury securities at 10-year constant maturity"
    "|^TNX|US10YT=RR|ZC1000YR|6M Euribor swap 10Y",
    "13W": "13 weeks|91 days",
    "1.5M": "1.5 Month",
}


@pytest.mark.parametrize("label", SPELLINGS)
def test_spellings(label):
    found = {text: tenor_years(text) for text in SPELLINGS[label].split("|")}
    assert found == pytest.approx(dict.fromkeys(found, tenor_years(label)))
    assert tenor_label(tenor_years(label)) == label


def test_lengths():
    assert [tenor_years(label) for label in ("ON", "1W", "1M", "2Y")] == [
        1 / 365,
        7 / 365,
        1 / 12,
        2,
    ]


@pytest.mark.parametrize(
    "label",
    [
        "", "Rate", "3", "0M", "ACT/360", "rate on deposits", "1st Percentile", "2011 a", "tmp3m8x",
        "YIELD ON BONDS", "1-3 years", "over 10 years", "Rates, last 12 months", "5 year history",
    ],
)  # fmt: skip
def test_other_labels_have_no_tenor(label):
    assert math.isnan(tenor_years(label))


@pytest.mark.parametrize(
    ("numbers", "unit"),
    [
        ([1, 3, 6, 12], MONTH),
        (range(1, 13), MONTH),
        ([3, 12, 60, 120, 360], MONTH),
        ([1, 2, 3, 5, 7, 10, 20, 30], YEAR),
        (range(1, 16), YEAR),
        ([*range(1, 11), 12, 15, 20, 30], YEAR),
        (range(1, 31), YEAR),
        ([0.25, 0.5, 1], YEAR),
        ([7, 30, 90, 180], DAY),
        ([1, 2, 5, 10, 20, 30, 50, 60], YEAR),
        ([4, 13, 26, 52], WEEK),
        ([1, 2, 3], math.nan),
        ([3, 6, 1, 2, 5, 10], math.nan),
    ],
)
def test_the_unit_of_bare_numbers(numbers, unit):
    assert bare_unit(list(numbers)) == pytest.approx(unit, nan_ok=True)

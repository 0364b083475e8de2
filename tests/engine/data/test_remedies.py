"""A refusal offers only what was tried, with what it gives."""

import copy
import pickle

import pytest

import engine
from engine.data import api, remedies
from tests.engine.data.reading_checks import BY_BANK, PLAIN, read, refusal, series

REFUSED = {
    "where": BY_BANK,
    "duplicates": PLAIN + "2020-01-15,3.2,3.4\n",
    "date_order": "date,3M\n01/02/2020,3.1\n02/03/2020,3.2\n",
    "unit": series(85.5, 86.5, 84.5),
    "decimal": series(2112, "2,12", 2135, 2141),
    "dt": "rate\n3.1\n3.3\n3.2\n",
}


@pytest.mark.parametrize("argument", REFUSED)
def test_every_remedy_gives_what_it_says(argument):
    error = refusal(REFUSED[argument])
    assert error.argument == argument
    assert error.remedies
    for outcome, ways in error.remedies.items():
        for keywords in ways:
            rates = 100 * read(REFUSED[argument], **keywords).rates.to_numpy()
            assert f"{rates.min():.4g}% to {rates.max():.4g}%" in outcome
            assert f" {len(rates)} " in outcome
    assert next(iter(error.remedies)) in str(error)
    assert "it gives" not in error.reason


def test_a_remedy_that_needs_a_second_keyword_names_both():
    error = refusal(
        "date,bank,3M\n"
        + "".join(
            f"0{n}/0{n + 1}/2020,{bank},3.{n}{k}\n"
            for n in (1, 2, 3)
            for k, bank in enumerate("ab")
        )
    )
    first = next(iter(error.remedies.values()))[0]
    assert first == {"date_order": "day-first", "where": "bank=a"}


def test_absurd_outcomes_are_not_offered_and_unusual_ones_come_last():
    assert list(refusal(REFUSED["unit"]).remedies.values()) == [
        [{"unit": "bp"}],
        [{"unit": "percent"}],
    ]


def test_advice_that_does_not_read_is_withdrawn():
    with pytest.raises(engine.InputError) as caught:
        engine.read_volatilities(b"expiry,vol\n1Y,-80\n2Y,-81\n", quote="normal")
    error = caught.value
    assert (error.argument, error.choices, error.remedies) == ("instrument", (), {})
    assert "Set the instrument" not in str(error)


def test_curves_and_option_quotes_show_their_outcomes_too():
    with pytest.raises(
        engine.InputError, match=r"'last', it gives 2 quotes up to 2y.* 3.2% to 3.3%"
    ):
        engine.read_curve(b"tenor,rate\n1Y,3.1\n1Y,3.2\n2Y,3.3\n")
    with pytest.raises(engine.InputError, match="gives 4 normal swaption quotes of 60 to 75 bp"):
        engine.read_volatilities(b"Expiry,2Y,10Y\n6M,75,62\n5Y,68,60\n")


def test_a_large_file_is_tried_less_and_keeps_its_untried_choices(monkeypatch):
    calls, read_panel = [], api.read_panel
    monkeypatch.setattr(api, "read_panel", lambda *given: calls.append(1) or read_panel(*given))
    monkeypatch.setattr(remedies, "_TRIAL_BYTES", 10)
    error = refusal(REFUSED["duplicates"])
    assert (len(calls), len(error.remedies), len(error.choices)) == (3, 2, 3)


def test_a_refusal_survives_a_cache():
    error = refusal(BY_BANK)
    for kept in (copy.copy(error), pickle.loads(pickle.dumps(error))):
        assert (str(kept), vars(kept)) == (str(error), vars(error))

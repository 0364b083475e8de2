"""Terms are marked where they stand, and the text is otherwise left as it was."""

import pytest
from dash import html

from components.manual.glossary import explained, meanings
from components.pages.workbench.summary import shape_in_words
from components.ui.widgets import card, statistic


def pieces(node):
    if isinstance(node, list):
        return [piece for part in node for piece in pieces(part)]
    is_leaf = isinstance(node, str) or hasattr(node, "data-meaning")
    return [node] if is_leaf else pieces(node.children or [])


def marked(content):
    return [piece.children for piece in pieces(explained(content)) if not isinstance(piece, str)]


@pytest.mark.parametrize("term", ["β", "F", "Curves first", "IRMSE", "Feller ratio", "DV01"])
def test_a_term_carries_its_meaning_and_the_sentence_is_unchanged(term):
    before, found, after = pieces(explained(html.P(f"See {term}, below.")))
    assert (before, found.children, after) == ("See ", term, ", below.")
    assert getattr(found, "data-meaning") == meanings()[term] != ""


def test_a_term_is_marked_once_in_each_card():
    cards = [card(title, html.P("AIC, then AIC and BIC")) for title in ("One", "Two")]
    assert marked(cards) == ["AIC", "BIC", "AIC", "BIC"]


def test_names_code_and_controls_are_left_alone():
    names = html.P("Fong–Vasicek on F.csv, bp_2011 and the column 'AIC rate'")
    assert marked([names, html.Pre("F"), html.Button("RMSE"), html.A("Curves first")]) == []


def test_a_statistics_hover_text_can_be_tapped_and_a_cached_original_is_untouched():
    original = statistic("Gap", "3%", "Model less market.")
    label, _ = pieces(explained(original))
    assert (label.children, getattr(label, "data-meaning")) == ("Gap", "Model less market.")
    assert (pieces(original), original.title) == (["Gap", "3%"], "Model less market.")


def test_a_curves_shape_is_said_in_words():
    shapes = [shape_in_words(shape) for shape in ("DH", "inverse", "humped")]
    assert shapes == ["dip, then hump", "inverted", "humped"]

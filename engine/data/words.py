"""Labels reduced to plain lower-case words, and the pieces of the reader's sentences."""

import re
import unicodedata
from collections.abc import Iterable

LONGEST_LABEL = 400
_UNACCENTED = str.maketrans({"ł": "l", "ø": "o", "æ": "ae", "đ": "d", "€": "e", "_": " "})


class CutOff(str):
    """A note that the file is incomplete, which belongs beside every result from it."""


def fold(text: str) -> str:
    """Lower case, without accents, underscores or repeated spaces."""
    if text.isascii():
        return " ".join(text[:LONGEST_LABEL].lower().replace("_", " ").split())
    letters = unicodedata.normalize("NFKD", text[:LONGEST_LABEL].casefold().translate(_UNACCENTED))
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def any_word(patterns: str) -> re.Pattern[str]:
    """Matches any of the space-separated patterns as a whole word of a folded label."""
    return re.compile(rf"(?<![a-z])(?:{'|'.join(patterns.split())})(?![a-z])")


def quoted(text: object, longest: int = 40) -> str:
    """A cell or label as it is cited in a sentence."""
    words = " ".join(str(text)[: 4 * longest].split())
    return f"'{words}'" if len(words) <= longest else f"'{words[: longest - 1]}…'"


def listed(items: Iterable[object], most: int = 5) -> str:
    """'a, b and c', or 'a, b and 7 more'."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"

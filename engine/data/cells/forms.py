"""What a cell holds, judged by its shape: the text with every digit replaced by 0.

A file has few shapes however long it is, so each is studied once.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from engine.data.cells.date_forms import DateForm, date_form
from engine.data.words import fold

BLANK, MISSING, NUMBER, DATE, TEXT = range(5)

_LONGEST_VALUE = 64
LONGEST_SHAPE = 256  # a value with its padding
ZEROED = bytes.maketrans(b"123456789", b"000000000")
_MINUS = "-\u2010\u2011\u2012\u2013\u2014\u2212"
_MISSING = re.compile(
    rf"[{_MINUS}.:?*/x_ ]+|#.*|n[./ ]?[adc]\.?|<na>|na[nt]|null|none|nil|missing|-?inf|\\n|k\.a\."
    r"|no (?:data|value|fixing).*|not available|kein wert.*|(?:bank )?holiday|closed"
)
_NUMBER = re.compile(
    rf"""(?P<sign>[{_MINUS}+(]?)\s?
    (?P<digits>0{{1,3}}(?P<group>[\s,.'])000(?:(?P=group)000)*(?!(?P=group))[.,]0+
        |0{{1,3}}(?:\s000)+|0*[.,]0+|0+\.?)
    (?P<exponent>e[+-]?0{{1,3}})?\s?(?P<unit>%|bps?)?
    (?P<after>[)-]?)(?:\s?(?:\*+|\(?[per]\)?)|(?<=[.,]00)\s[bdepu]{{1,2}})?""",
    re.VERBOSE | re.IGNORECASE,
)


@dataclass(frozen=True)
class CellForm:
    """For a number: `mark` is its decimal mark, or ' ' if it has only spaces between digits,
    and `groupable` says that the mark could as well separate thousands, as in 1,234.
    """

    kind: int
    date: DateForm | None = None
    mark: str = ""
    groupable: bool = False
    unit: str = ""
    negative: bool = False
    digits: tuple[int, int] = (0, 0)
    grouping: str = ""


def shapes_of(texts: Iterable[str]) -> list[str]:
    return "\0".join(texts).encode(errors="replace").translate(ZEROED).decode().split("\0")


@lru_cache(maxsize=4096)
def form_of(shape: str) -> CellForm:
    if len(shape.strip()) > _LONGEST_VALUE or len(shape) > LONGEST_SHAPE:
        return CellForm(TEXT if shape.strip() else BLANK)
    # Spreadsheets force text with a leading apostrophe or ="...".
    start = len(shape) - len(shape.lstrip().lstrip("'=\"\u200b\u200e"))
    body = shape[start:].rstrip().rstrip("'\"\u200b\u200e")
    if not body:
        return CellForm(BLANK)
    if (number := _NUMBER.fullmatch(body)) and (number["sign"] == "(") == (number["after"] == ")"):
        digits = number["digits"]
        marks = re.findall(r"[.,]", digits) or [" " * (len(digits.split()) > 1)]
        end = max(number.end("digits"), number.end("exponent"))
        return CellForm(
            NUMBER,
            mark=marks[-1],
            groupable=bool(re.fullmatch(r"0{1,3}[.,]000", digits)),
            unit={"": "", "%": "percent"}.get(number["unit"] or "", "bp"),
            negative=number["sign"] not in ("", "+") or bool(number["after"]),
            digits=(start + number.start("digits"), start + end),
            grouping=number["group"] or "".join(set(re.findall(r"\s", digits))),
        )
    if _MISSING.fullmatch(fold(body)):
        return CellForm(MISSING)
    date = date_form(" " * start + body)
    return CellForm(DATE, date) if date else CellForm(TEXT)

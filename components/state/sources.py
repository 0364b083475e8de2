"""What the `data`, `euro` and `curve` keys name: an example or an upload, and how to read it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import quote, unquote

from components.background.jobs import job
from components.server.capacity import FILES
from components.server.services import services
from components.server.settings import MEGABYTE, settings
from components.state.fields import LONGEST_VALUE, NOTHING, State, parse_number
from components.storage.uploads import MissingUploadError
from engine import InputError
from engine.data import CHOICES, NamedFile, RatePanel, read_rates
from engine.data.examples import EXAMPLES
from engine.progress import Progress

DOMESTIC, EURO, CURVE, QUOTES = "data", "euro", "curve", "quotes"
SLOT_KEY = "slot"  # which history the Data page shows
VIEW_KEY = "market"  # whether the Market page shows the curve or the option quotes
NO_DATA = NOTHING
MOST_JOINED = 40
DEFAULT_EXAMPLE = next(iter(EXAMPLES))
DEFAULT_PAIR = next(key for key, example in EXAMPLES.items() if example.euro)
TEXT_KEYWORDS = (*CHOICES, "encoding", "sheet", "date_column")
PAIR_KEYWORDS = ("columns", "where")


class NoDataError(InputError):
    """The user has chosen to work without data."""


@dataclass(frozen=True)
class Source:
    """`id` names an example, or uploads joined by commas.

    `choices` holds the keys under the slot, without it: data.unit is `unit`.
    """

    slot: str
    id: str
    choices: State

    @property
    def is_example(self) -> bool:
        return self.id in EXAMPLES

    def uploads(self) -> list[str]:
        if self.id == NO_DATA:
            raise NoDataError("No data are chosen. Choose an example, or upload a file.")
        ids = list(dict.fromkeys(self.id.split(",")))
        if len(ids) > MOST_JOINED:
            raise InputError(
                f"At most {MOST_JOINED} uploads can be joined. Drop the files together.", self.slot
            )
        return ids

    def names(self) -> list[str]:
        if self.is_example:
            return [EXAMPLES[self.id].file_name]
        try:
            return [name for each in self.uploads() for name in services().uploads.names(each)]
        except MissingUploadError as error:
            raise InputError(str(error), self.slot) from None

    def title(self) -> str:
        if self.is_example:
            return EXAMPLES[self.id].title
        first, *others = self.names()
        return f"{first} and {len(others)} more" if others else first

    def credit(self) -> str:
        return EXAMPLES[self.id].credit if self.is_example else ""

    def files(self) -> list[NamedFile]:
        if self.is_example:
            return [EXAMPLES[self.id].file()]
        (first, *others), limit = self.uploads(), settings().max_upload_mb
        files = list(services().uploads.files(first))
        for each in others:
            files += services().uploads.files(each)
            if sum(len(file.content) for file in files) > limit * MEGABYTE:
                raise InputError(
                    f"Together these uploads pass the limit of {limit} MB. Choose fewer.", self.slot
                )
        return files

    def keywords(self) -> dict[str, Any]:
        """The arguments of `read_rates` and `read_curve`, as plain values."""
        keywords: dict[str, Any] = {k: self.choices[k] for k in TEXT_KEYWORDS if k in self.choices}
        for keyword in (k for k in PAIR_KEYWORDS if k in self.choices):
            if len(self.choices[keyword]) >= LONGEST_VALUE:  # the state has cut it short
                raise InputError("This choice is too long for a link. Choose fewer.", keyword)
            pairs = pairs_of(self.choices[keyword])
            keywords[keyword] = pairs if any(pairs.values()) else list(pairs)
        if "dt" in self.choices:
            keywords["dt"] = parse_number(self.choices["dt"], "dt", "The time step")
        return keywords

    def without(self, keyword: str) -> "Source":
        return replace(self, choices={k: v for k, v in self.choices.items() if k != keyword})

    def panel(self) -> RatePanel:
        """Raises the reader's InputError, whose `argument` is the keyword that settles it."""
        self.names()  # a removed upload must not live on in a cache
        return _reading({"id": self.id} | {f"as.{k}": v for k, v in self.choices.items()})


def pairs_of(text: str) -> dict[str, str]:
    """`1w,Rate=3M` or `bank=fixing`: names, each with a value or without."""
    entries = (entry.partition("=") for entry in text.split(",") if entry)
    return {unquote(name): unquote(value) for name, _, value in entries}


def pairs_text(pairs: Mapping[str, str]) -> str:
    """The inverse of `pairs_of`. assets/controls.js writes the same form."""

    def escaped(text: str) -> str:
        return re.sub("[%,=]", lambda mark: quote(mark[0]), text)

    return ",".join(f"{escaped(k)}={escaped(v)}" if v else escaped(k) for k, v in pairs.items())


@job("reading", "Reading the file", ("id", "as"))
def _reading(state: State, _: Progress) -> RatePanel:
    chosen = Source(DOMESTIC, state["id"], _under(state, "as"))
    with FILES.place():
        return read_rates(chosen.files(), **chosen.keywords())


def _under(state: State, name: str) -> dict[str, str]:
    prefix = f"{name}."
    return {key.removeprefix(prefix): v for key, v in state.items() if key.startswith(prefix)}


def domestic_source(state: State, paired: bool = False) -> Source:
    """`paired` says that a euro panel is wanted too, which changes the default example."""
    default = DEFAULT_PAIR if paired else DEFAULT_EXAMPLE
    return Source(DOMESTIC, state.get(DOMESTIC, default), _under(state, DOMESTIC))


def curve_source(state: State) -> Source | None:
    """None where today's curve is the last date of the Workbench's data."""
    return Source(CURVE, state[CURVE], _under(state, CURVE)) if CURVE in state else None


def euro_source(state: State, paired: bool = False) -> Source | None:
    example = EXAMPLES.get(domestic_source(state, paired).id)
    chosen = state.get(EURO) or (example.euro if example else None)
    return Source(EURO, chosen, _under(state, EURO)) if chosen else None

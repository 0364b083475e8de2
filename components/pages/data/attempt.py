"""What is known of a file, whether the reader took it or refused it."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from components.state.sources import DOMESTIC, Source
from engine import InputError
from engine.data import Preview, RatePanel, Reading, preview

CELL_KEYWORDS = ("sheet", "encoding", "separator")


@dataclass(frozen=True)
class Attempt:
    """Has a panel or a refusal. `cells` is None where the file has none to show."""

    source: Source
    panel: RatePanel | None
    refusal: InputError | None
    cells: Preview | None
    reading: Reading

    def needs(self, keyword: str) -> bool:
        """Whether the file was refused, and this keyword would settle the matter."""
        return self.refusal is not None and self.refusal.argument == keyword

    def offered(self, keyword: str) -> tuple[str, ...]:
        """The values that the refusal suggests for this keyword."""
        return self.refusal.choices if self.refusal and self.needs(keyword) else ()

    def unaided(self, keyword: str) -> Reading | None:
        """How the file reads if this one matter is left to the reader, where it then reads."""
        if keyword not in self.source.choices:
            return self.reading
        return _reading(self.source.without(keyword))


def attempt(source: Source, file: int = 0) -> Attempt:
    """`file` counts from 0, and says whose cells are wanted."""
    cells = _cells(source, file)
    try:
        panel = source.panel()
    except InputError as refusal:
        reading = _reading(source.without(str(refusal.argument)))
        return Attempt(
            source, None, refusal, cells, reading or (cells.reading if cells else Reading())
        )
    return Attempt(source, panel, None, cells, panel.reading or Reading())


def _reading(source: Source) -> Reading | None:
    with suppress(InputError):
        return source.panel().reading
    return None


def _cells(source: Source, file: int) -> Preview | None:
    given = {key: source.choices[key] for key in CELL_KEYWORDS if key in source.choices}
    for keywords in (given, {}):
        with suppress(InputError):
            return _preview(source.id, file, **keywords)
    return None


@lru_cache(maxsize=16)
def _preview(source_id: str, file: int, **keywords: str) -> Preview:
    return preview(Source(DOMESTIC, source_id, {}).files()[file], **keywords)

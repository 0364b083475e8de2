"""The record of how a file was read, for showing each guess beside its control."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class SourceColumn:
    """A series as the file names it. `name` is the key that the `columns` keyword takes.

    `tenor` is a label such as '3M', or '' where the file does not say.
    """

    name: str
    tenor: str
    used: bool


@dataclass(frozen=True)
class Reading:
    """The value that each keyword of `read_rates` took, given or guessed.

    None means that the file raises no such question. `filters` holds the text columns that
    `where` could choose by, with their values.

    `told_convention` is what the file's words say that the quotes are, or "mixed" if not the same
    of all. `convention` is what was applied: "continuous" for no conversion, and "auto" if it
    differs by column. `averaged_columns` are the panel's columns that the file calls averages over
    each period. `date` is the day of a history that `read_curve` took.
    """

    unit: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    layout: str | None = None
    date_column: str | None = None
    duplicates: str | None = None
    convention: str | None = None
    where: Mapping[str, str] = field(default_factory=dict)
    sheets: tuple[str, ...] = ()
    date_columns: tuple[str, ...] = ()
    columns: tuple[SourceColumn, ...] = ()
    filters: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    told_convention: str | None = None
    averaged_columns: tuple[str, ...] = ()
    date: str | None = None
    zeros: str | None = None

    @property
    def averaged(self) -> bool:
        return bool(self.averaged_columns)

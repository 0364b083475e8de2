"""Rate files to panels, in stages: bytes, cells, tables, series, panel."""

from engine.data.options import CHOICES
from engine.data.panel import RatePanel
from engine.data.previews import Preview, preview
from engine.data.reader import read_rates
from engine.data.reading import Reading, SourceColumn
from engine.data.sources import NamedFile

__all__ = [
    "CHOICES",
    "NamedFile",
    "Preview",
    "RatePanel",
    "Reading",
    "SourceColumn",
    "preview",
    "read_rates",
]

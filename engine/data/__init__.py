"""Rate files to panels.

`api.read_rates` loads the files (`sources`), checks the keywords (`options`) and has `extraction`
take each file as far as its unit. Then it joins them into a `RatePanel` (`panel`), whose `Reading`
(`reading`) records the guesses. `previews` stops after stage 3, so that a refused file can be
shown, and `remedies` tries what a refusal advises. A stage imports only those before it.

1. `cells`: bytes to a `Grid`
     sheets               the way in, for text and workbooks alike
     decoding             the encoding
     delimited, aligned   text split at a separator, or at spaces
     workbook             xls and xlsx, opened in a process of their own by workbook_worker
     grid, buffer         the cells in rows and columns, and their storage
     forms, date_forms    whether one cell is a number, a date, missing or text
2. `tables`: a grid to `Table`s
     layouts              dates down, across or absent; blocks side by side
     axes                 which column holds the dates
     dates                that column to days, with the order of day and month
     blocks               which rows are data; blocks below one another
     header               which rows above a block name its columns
3. `series`: a table to `FileSeries`
     filters              the rows to keep, such as one bank's
     naming               each series' name and tenor
     selection            which series are the rates
     derived              opens, highs, lows, changes and stray cells, told by their numbers
     times                a column of times, where there are no dates
     checks               columns that were split wrongly, or are out of line with the header
4. `rates`: series to decimal rates
     numbers              decimal marks and missing values
     units, near_zero     percent, fractions or basis points
     factors              discount factors, told from rates
     joining              all blocks and files by date and tenor
     screening            notes on values that look wrong
     cues                 what the file's words tell: the convention, and averages
     conventions          quotes to zero yields
     conversion           which of those conventions each column gets

One day's curve takes stages 1 and 4 too, with `day` in place of 2 and 3:
     maturities, table    where the maturities are, and whether the grid is a history after all
     rows, columns        the quotes to take, and what contradicts them
     quotes               the way in

The stages share `vocabulary` (what the words of a header mean), `tenors` (their spellings and
labels), `steps` (numbers in place of dates), `words` (folding labels, and citing them in
sentences), `limits` and `arrays`.
"""

from engine.data.api import read_rates
from engine.data.day.table import OneCurveError, require_history
from engine.data.options import CHOICES
from engine.data.panel import RatePanel
from engine.data.previews import Preview, preview
from engine.data.rates.conversion import convention_sentence
from engine.data.reading import Reading, SourceColumn
from engine.data.sources import NamedFile

__all__ = [
    "CHOICES",
    "NamedFile",
    "OneCurveError",
    "Preview",
    "RatePanel",
    "Reading",
    "SourceColumn",
    "convention_sentence",
    "preview",
    "read_rates",
    "require_history",
]

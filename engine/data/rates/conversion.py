"""Which convention each column is converted from, and the sentences that say so."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.data.rates.conventions import COMPOUNDINGS, COUPONS, DESCRIPTIONS, zero_yields
from engine.data.rates.joining import Quotes
from engine.data.reading import Reading
from engine.data.tenors import DAY, span_years
from engine.data.words import listed
from engine.errors import InputError

AUTO, AS_QUOTED, MIXED = "auto", "continuous", "mixed"
NAMES = {**DESCRIPTIONS, AS_QUOTED: "zero yields", MIXED: "of more than one kind"}
ASSUMED = "They were assumed to be continuously compounded zero yields."


@dataclass(frozen=True)
class Conversion:
    """`told` and `applied` are the `told_convention` and the `convention` of a `Reading`."""

    rates: pd.DataFrame
    told: str | None
    applied: str
    notes: list[str]


def convert(rates: pd.DataFrame, parts: Sequence[list[Quotes]], asked: str | None) -> Conversion:
    """`parts` holds, for each column, the series that were joined into it."""
    kinds = [{one.told.convention for one in column} for column in parts]
    every = set().union(*kinds)
    told = MIXED if len(every) > 1 else next(iter(every))
    groups: dict[str | None, list[int]] = defaultdict(list)
    notes, applied = [], asked if asked in DESCRIPTIONS else AS_QUOTED
    if disputed := [column for column, kind in zip(parts, kinds, strict=True) if len(kind) > 1]:
        notes.append(_disagreement(disputed[0], asked in DESCRIPTIONS))
    else:
        for place, (kind,) in enumerate(kinds):
            groups[kind].append(place)
    yields = rates
    for kind, places in groups.items():
        which = "the quotes" if len(groups) == 1 else listed(rates.columns[places])
        if kind is None:
            if asked == AUTO:
                notes.append(f"The file does not tell the convention of {which}. {ASSUMED}")
            continue
        if kind == asked != AS_QUOTED:
            outcome = ""
        elif asked in DESCRIPTIONS:
            outcome = " Another convention was set."
        elif kind == AS_QUOTED:
            outcome = " They were taken as continuously compounded."
        elif asked != AUTO:
            outcome = f" They were used as they stand; the convention '{AUTO}' converts them."
        else:
            yields, outcome, done = _where_possible(yields, parts, places, kind)
            if done:
                applied = kind if len(done) == len(parts) else AUTO
        source = parts[places[0]][0].told.source
        notes.append(f"The {source} tells that {which} are {NAMES[kind]}.{outcome}")
    if asked in DESCRIPTIONS:
        yields = _converted(rates, parts, list(range(len(parts))), asked)
        flat = _flat_start(parts[0][0], asked)
        notes.append(f"The quotes were converted from {NAMES[asked]} to zero yields.{flat}")
    return Conversion(yields, told, applied, notes)


def convention_sentence(reading: Reading) -> str:
    """One line on what the quotes were taken to be, to stand beside the control."""
    told, applied = reading.told_convention, reading.convention or AS_QUOTED
    if applied == AUTO:
        return "Converted to zero yields in the columns whose convention the file tells."
    if told is None and applied == AS_QUOTED:
        return "Assumed to be continuous zero yields: the file does not say."
    done = (
        "Used as they stand"
        if applied == AS_QUOTED
        else f"Converted to zero yields from {NAMES[applied]}"
    )
    if told is None:
        return f"{done}."
    if told == applied:
        return f"{'Zero yields' if told == AS_QUOTED else done}, as the file says."
    return f"{done}, though by the file they are {NAMES[told]}."


def _where_possible(
    rates: pd.DataFrame, parts: Sequence[list[Quotes]], places: list[int], convention: str
) -> tuple[pd.DataFrame, str, list[int]]:
    """The rates, a sentence on what became of them, and the columns converted."""
    known = [p for p in places if parts[p][0].series.tenor or convention in COMPOUNDINGS]
    if not known:
        return rates, " They were not converted, as that needs the tenor.", []
    try:
        yields = _converted(rates, parts, known, convention)
    except InputError:
        return rates, " They were not converted: as such, some give no positive bond price.", []
    rest = " Those without a tenor were not." if known != places else ""
    flat = _flat_start(parts[known[0]][0], convention)
    return yields, f" They were converted to zero yields.{rest}{flat}", known


def _converted(
    rates: pd.DataFrame, parts: Sequence[list[Quotes]], places: list[int], convention: str
) -> pd.DataFrame:
    series = [parts[place][0].series for place in places]
    tenors = np.array([one.years for one in series])
    days = np.column_stack([_days(rates.iloc[:, place], parts[place]) for place in places])
    values = rates.to_numpy(copy=True)
    values[:, places] = zero_yields(values[:, places], tenors, days, convention)
    return pd.DataFrame(values, rates.index, rates.columns)


def _days(column: "pd.Series[float]", parts: list[Quotes]) -> Array:
    """The days that each quote accrues. A column may join 12M, of 365 days, with '360 days'."""
    spans = [one.series.span for one in parts]
    counts = [n if unit == DAY else 365 * span_years(n, unit) for n, unit in spans]
    days = np.full(len(column), float(counts[0]))
    if len(set(counts)) > 1 and isinstance(column.index, pd.DatetimeIndex):
        for one, count in reversed(list(zip(parts, counts, strict=True))):
            rows = column.index.get_indexer(pd.DatetimeIndex(np.asarray(one.series.dates)))
            days[rows[(rows >= 0) & (column.to_numpy()[rows] == one.values)]] = count
    return days


def _flat_start(shortest: Quotes, convention: str) -> str:
    if convention not in COUPONS or shortest.series.years <= 1:
        return ""
    return (
        f" No par yield shorter than {shortest.series.tenor} was read, so the curve was taken as "
        "flat up to there, which understates zero yields where it rises."
    )


def _disagreement(column: list[Quotes], converted: bool) -> str:
    kinds = {one.told.convention: one.told.source for one in column}
    said = [
        f"{NAMES[kind]} by the {source}" if kind else "not told" for kind, source in kinds.items()
    ]
    label = column[0].series.tenor or column[0].series.name
    remedy = "" if converted else " Nothing was converted; set the convention if one holds for all."
    return f"The parts joined into {label} differ in their convention: {listed(said)}.{remedy}"

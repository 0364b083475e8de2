"""The set in both layouts, and its martingale test as a table."""

from collections.abc import Iterator
from functools import partial
from itertools import chain

from components.pages.price.chosen import Implied, chosen
from components.pages.scenarios import caveats, runs
from components.pages.scenarios.fields import scenarios
from components.server.downloads import Download, inert_comment
from components.state.fields import State
from components.state.fitting import Current
from engine import Scenarios
from engine.calibration.inputs.sample import span
from engine.pricing.scenarios.files import LONG, WIDE, commented
from engine.pricing.scenarios.sets import record


def _provenance(wanted: Scenarios, now: Current) -> list[str]:
    comments = ["data: none; the model was not calibrated"]
    moved = "; the parameters have left the fit" if now.left_fit else ""
    if isinstance(now, Implied):
        fitted = f"{len(now.options.quotes)} {'co-terminal ' * now.is_coterminal}option quotes"
        comments = [f"data: {now.origin} ({fitted}){moved}"]
    elif now.fit and now.selection:
        title = now.selection.source.title()
        comments = [f"data: {title} ({span(now.fit.history.index)}){moved}"]
    if market := now.market:
        comments.append(f"market curve: {market.origin()}; it {market.description()}")
    if judgement := now.judgement(use := caveats.use(wanted)):
        grade = f"the fit is {judgement.grade} for {use}."
        comments.append(" ".join(["verdict:", grade, *judgement.reasons]))
    comments += [f"warning: {each}" for each in caveats.warnings(wanted, now)]
    return [inert_comment(line) for line in comments]


def _paths(layout: str, state: State) -> Iterator[str]:
    """The engine's file, with where its model came from after the first line."""
    wanted = scenarios(state)
    chunks = wanted.csv(layout=layout)
    first, *rest = next(chunks).splitlines(keepends=True)
    return chain([first, commented(_provenance(wanted, chosen(state))), *rest], chunks)


def _test(state: State) -> str:
    wanted, test = scenarios(state), runs.martingale(state)
    first, *rest = record(wanted)
    results = f"martingale test: {test.verdict}", *(f"note: {note}" for note in test.notes)
    comments = commented([first, *_provenance(wanted, chosen(state)), *rest, *results])
    return comments + test.table.to_csv(index=False, float_format="%.10g", lineterminator="\n")


LONG_CSV = Download("scenarios.csv", partial(_paths, LONG))
WIDE_CSV = Download("scenarios-wide.csv", partial(_paths, WIDE))
TEST_CSV = Download("martingale-test.csv", _test)

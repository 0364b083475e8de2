"""Tries the remedies that a refusal names, so that only those that read are offered."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from engine.data import limits
from engine.data.cells.workbook import is_workbook, unpacked_size
from engine.data.sources import NamedFile
from engine.data.words import listed, quoted
from engine.errors import InputError

Result = TypeVar("Result")
Keywords = Mapping[str, str]

_FEWEST_TRIALS, _MOST_TRIALS, _TRIAL_BYTES = 2, 20, 12 * limits.MEGABYTE
_MOST_KEYWORDS, _MOST_CITED = 3, 3
_USUAL, _CREDIBLE = 0.6, 3.0  # the highest typical rates
# Their choices are examples, or need a tenor beside them, so another value may still read.
_OPEN_ENDED = ("columns", "shift", "encoding")
_BEFORE_LAST_SENTENCE = re.compile(r"(?s)(.*\.) [A-Z].*")


@dataclass(frozen=True)
class Outcome:
    """What a reading gave, in words, and the size of its typical rate."""

    summary: str
    size: float = 0.0


class RefusalError(InputError):
    """A refusal whose choices were tried.

    `remedies` has, for each outcome in words, the sets of keywords that give it when added to
    the caller's. `reason` is the message without them.
    """

    reason: str
    remedies: Mapping[str, Sequence[Keywords]]


def reason_of(error: InputError) -> str:
    return error.reason if isinstance(error, RefusalError) else str(error)


def percent_range(lowest: float, highest: float) -> str:
    ends = dict.fromkeys(
        f"{100 * end:,.4g}%" if abs(end) < 99 else f"{end:,.0%}" for end in (lowest, highest)
    )
    return " to ".join(ends)


@dataclass
class Reader(Generic[Result]):
    """`read` takes the keywords to add to the caller's, and `describe` sums up its result."""

    files: Sequence[NamedFile]
    read: Callable[[dict[str, Any]], Result]
    describe: Callable[[Result], Outcome]

    def result(self) -> Result:
        try:
            return self.read({})
        except InputError as error:
            if not (error.argument and error.choices):
                raise
            refusal = _bare(error)
        raise self._tried(refusal)

    def _tried(self, refusal: InputError) -> RefusalError:
        argument, reason, choices = str(refusal.argument), str(refusal), refusal.choices
        found, dead_ends = self._search(refusal)
        found = [pair for pair in found if pair[1].size < _CREDIBLE] or found
        remedies: dict[str, list[Keywords]] = {}
        for keywords, outcome in sorted(found, key=lambda pair: pair[1].size > _USUAL):
            remedies.setdefault(outcome.summary, []).append(keywords)
        if argument not in _OPEN_ENDED:
            choices = tuple(choice for choice in choices if choice not in dead_ends)
        if not choices:
            cause, after = _cause(refusal), dead_ends[refusal.choices[0]]
            reason = f"{cause} No value of {argument} makes the file readable, so correct it."
            if _cause(after) != cause:
                advice = _cause(after) if after.argument else after
                reason += f" With {_spelled({argument: refusal.choices[0]})}: {advice}"
        tried = RefusalError(" ".join([reason, *_sentences(remedies)]), argument, choices)
        tried.reason, tried.remedies = reason, remedies
        return tried

    def _search(
        self, refusal: InputError
    ) -> tuple[list[tuple[Keywords, Outcome]], dict[str, InputError]]:
        """The fewest keywords that read, and the choices that lead only to other refusals."""
        argument, trials = str(refusal.argument), self._trials()
        level: list[dict[str, str]] = [{argument: choice} for choice in refusal.choices]
        found: list[tuple[Keywords, Outcome]] = []
        failures, hopeful = dict[str, InputError](), set()
        for _ in range(_MOST_KEYWORDS):
            tried, further = level[:trials], level[trials:]
            trials -= len(tried)
            for keywords in tried:
                try:
                    found.append((keywords, self.describe(self.read(keywords))))
                    hopeful.add(keywords[argument])
                except InputError as error:
                    failures[keywords[argument]] = _bare(error)
                    after = error.argument
                    is_new = after and after not in keywords
                    if is_new:
                        further += [keywords | {str(after): each} for each in error.choices]
                    if after in (*_OPEN_ENDED, "where") or (is_new and not error.choices):
                        hopeful.add(keywords[argument])
            level = further
            if any(outcome.size < _USUAL for _, outcome in found):
                break
        hopeful |= {keywords[argument] for keywords in level}  # not followed to their end
        return found, {choice: why for choice, why in failures.items() if choice not in hopeful}

    def _trials(self) -> int:
        """By the files' size and not by the clock, so that a refusal is always the same."""
        cost = sum(
            unpacked_size(file.content) + is_workbook(file.content) * limits.MEGABYTE
            for file in self.files
        )
        return max(_FEWEST_TRIALS, min(_MOST_TRIALS, _TRIAL_BYTES // (cost + 1)))


def _sentences(remedies: Mapping[str, Sequence[Keywords]]) -> list[str]:
    sentences = [
        f"With {_spelled(ways[0])}{', or the like' if ways[1:] else ''}, it gives {outcome}"
        for outcome, ways in list(remedies.items())[:_MOST_CITED]
    ]
    return sentences + ["Other choices read too."] * (len(remedies) > _MOST_CITED)


def _spelled(keywords: Keywords) -> str:
    return listed(f"{name} = {quoted(value)}" for name, value in keywords.items())


def _cause(error: InputError) -> str:
    """A refusal's last sentence is its advice."""
    found = _BEFORE_LAST_SENTENCE.fullmatch(str(error))
    return found[1] if found else str(error)


def _bare(error: InputError) -> InputError:
    """Without its traceback, which holds the file's cells."""
    return InputError(str(error), error.argument, error.choices)

"""What a solver is asked, and what it answers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from engine.calibration.layout import ModelClass, factor_names, own_parameters, scan_key
from engine.calibration.sample import Sample
from engine.models.base import DeclaredModel

Progress = Callable[[float, str], None]

SLOWEST, FASTEST = 0.001, 200.0


def quietly(fraction: float, text: str) -> None:
    """The progress report of a caller who wants none."""


@dataclass(frozen=True, eq=False)
class Problem:
    """One leg's fit.

    `hold` is the user's values, perhaps with the scan's key. `given` is what the method takes as
    known: the euro leg, and parameters that it sets by convention.
    """

    Model: ModelClass
    sample: Sample
    method: str
    sigma_from: str
    hold: Mapping[str, float]
    given: Mapping[str, float]
    tradeoff: float = 0.0
    euro_sample: Sample | None = None

    @property
    def fixed(self) -> dict[str, float]:
        return {**self.given, **self.hold}

    @property
    def free(self) -> list[str]:
        """The parameters that are not held by name."""
        return [p.name for p in own_parameters(self.Model) if p.name not in self.fixed]

    def holding(self, **values: float) -> "Problem":
        return replace(self, hold={**self.hold, **values})

    def without(self, *names: str) -> "Problem":
        return replace(self, hold={k: v for k, v in self.hold.items() if k not in names})

    def along_scan(self) -> "Problem":
        """The problem with the scan's axis set free."""
        return self.without(scan_key(self.Model), factor_names(self.Model)[0].speed)


@dataclass(frozen=True, eq=False)
class Solution:
    """`by_curves` names the free parameters that least squares chose; a likelihood chose the rest.

    `history_sigma` is the history's volatility where the fit has another, and `noise` is the Kalman
    filter's measurement error.
    """

    model: DeclaredModel
    by_curves: frozenset[str] = frozenset()
    history_sigma: float | None = None
    notes: tuple[str, ...] = ()
    noise: float | None = None
    # Parameters that stopped at a limit of the search.
    at_edge: frozenset[str] = frozenset()

"""When exercise may come, and the European option on a set of cash flows."""

from dataclasses import dataclass

from engine.arrays import Array
from engine.pricing.instruments.cash_flows import CashFlows

NO_EXERCISE, EUROPEAN, BERMUDAN = "none", "european", "bermudan"
# Who has a right, as the sign of its value to the instrument's holder.
HOLDER, ISSUER = 1, -1
MOST_DATES = 600


@dataclass(frozen=True, eq=False)
class EuropeanOption:
    """The right to take `cash_flows` at `expiry`. `annuity` is what a unit of strike pays."""

    expiry: float
    cash_flows: CashFlows
    annuity: CashFlows

    @property
    def dates(self) -> tuple[float, bytes]:
        """The same for options that differ in strike alone, which can then share work."""
        return self.expiry, self.cash_flows.times.tobytes()


@dataclass(frozen=True, eq=False)
class ExerciseDate:
    """The options that each side may exercise on a date, giving up all later ones of both sides.

    They have the same payment dates, and it never pays both sides to exercise.
    """

    time: float
    rights: dict[int, EuropeanOption]

    @property
    def payments(self) -> Array:
        return next(iter(self.rights.values())).cash_flows.times

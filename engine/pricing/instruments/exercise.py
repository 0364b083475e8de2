"""When a holder may choose, and the European option on a set of cash flows."""

from dataclasses import dataclass

from engine.pricing.instruments.cash_flows import CashFlows

NO_EXERCISE, EUROPEAN = "none", "European"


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

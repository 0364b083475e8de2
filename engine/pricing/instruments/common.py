"""The terms that several instruments share."""

from engine.models.parameters import Domain, Unit
from engine.pricing.terms import AFTER_TODAY, FROM_TODAY, Term

RATES = Domain(-10, 10, "between −10 and 10 as a decimal, which is ±1,000%")
NOTIONAL = Term(1.0, "Notional", domain=Domain(0, 1e15, "above 0 and at most 1e15", True))
MATURITY = Term(5.0, "Maturity", Unit.YEARS, AFTER_TODAY, hint="The last payment, from today.")
EXPIRY = Term(1.0, "Expiry", Unit.YEARS, FROM_TODAY)
START = Term(0.0, "Start", Unit.YEARS, FROM_TODAY)
FREQUENCY = Term(
    1, "Payments", choices={1: "Annual", 2: "Semi-annual", 4: "Quarterly", 12: "Monthly"}
)
STRIKE: Term[float | None] = Term(None, "Strike", Unit.RATE, RATES, blank="at the money")

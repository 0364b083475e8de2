"""Fixed cash flows, each at the model's bond price."""

from collections.abc import Sequence

from engine.pricing.engines.base import PricingEngine
from engine.pricing.instruments.base import Instrument
from engine.pricing.instruments.exercise import NO_EXERCISE
from engine.simulation.estimates import SampleMean


class DiscountingEngine(PricingEngine):
    def supports(self, instrument: Instrument) -> bool:
        return instrument.exercise == NO_EXERCISE

    def method(self, instrument: Instrument) -> str:
        quality = "approximate " if self.model.base.price_caveat else ""
        return f"Each payment at the model's {quality}bond price."

    def values(self, instruments: Sequence[Instrument]) -> list[SampleMean]:
        return [SampleMean(each.size * each.cash_flows().value(self.model)) for each in instruments]

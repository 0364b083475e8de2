"""An engine declared outside the package is used throughout, and a pair with none is refused."""

from dataclasses import dataclass

import numpy as np
import pytest

import engine
from engine.pricing.engines import registry
from engine.pricing.engines.base import PricingEngine
from engine.pricing.engines.gaussian import GaussianEngine
from engine.pricing.profiles import by_expiry, by_strike
from engine.pricing.sensitivities import sensitivities
from engine.simulation.estimates import SampleMean

VASICEK = engine.Vasicek(kappa=0.3, theta=0.04, sigma=0.01, r0=0.03)
# The same short rate, as a model that only Monte Carlo prices.
AS_CKLS = engine.CKLS(kappa=0.3, theta=0.04, sigma=0.01, r0=0.03, gamma=0.0)
OPTION = engine.Swaption(strike=0.036, notional=100)


class PlainSum(PricingEngine):
    """The payoff summed over the rate at expiry, which is normal under that date's measure."""

    def supports(self, instrument):
        return isinstance(self.model, engine.CKLS) and isinstance(instrument, engine.Swaption)

    def method(self, instrument):
        return "A plain sum."

    def values(self, instruments):
        return [SampleMean(each.size * self._value(*each.options())) for each in instruments]

    def _value(self, option):
        m, expiry, flows = self.model, option.expiry, option.cash_flows
        twin = engine.Vasicek(m.kappa, m.theta, m.sigma, m.lam, m.r0)
        z = np.linspace(-8, 8, 4001)
        rates = twin.forwards(expiry) + np.sqrt(twin.law(expiry).var()) * z
        bonds = np.exp(twin.log_discount_at(flows.times - expiry, rates[:, None]))
        payoffs = np.maximum(bonds @ flows.amounts, 0)
        return twin.discount(expiry) * np.average(payoffs, weights=np.exp(-z * z / 2))


@dataclass(frozen=True, kw_only=True)
class American(engine.Cap):
    exercise = "American"


@pytest.fixture
def registered(monkeypatch):
    monkeypatch.setattr(registry, "ENGINES", [PlainSum, *registry.ENGINES])


def test_price_uses_an_outside_engine_and_monte_carlo_checks_it(registered):
    result = engine.price(AS_CKLS, OPTION, paths=2000)
    assert result.method == "A plain sum."
    assert result.closed_form == pytest.approx(engine.price(VASICEK, OPTION).value, rel=1e-5)
    assert not result.monte_carlo.contradicts(result.value, 0)
    assert engine.price(AS_CKLS, engine.Cap(maturity=1), paths=100).closed_form is None


def test_profiles_and_sensitivities_use_an_outside_engine(registered):
    for profile in by_strike, by_expiry:
        found = profile(AS_CKLS, OPTION)
        assert found.margins is None
        assert found.values == pytest.approx(profile(VASICEK, OPTION).values, abs=1e-4)
    found = {each.parameter.name: each for each in sensitivities(AS_CKLS, OPTION)}
    for exact in sensitivities(VASICEK, OPTION):
        assert found[exact.parameter.name].margin == 0
        assert found[exact.parameter.name].derivative == pytest.approx(exact.derivative, rel=5e-3)


@pytest.mark.parametrize("ask", [engine.price, by_strike, by_expiry, sensitivities])
def test_a_pair_that_no_engine_supports_is_refused(ask):
    said = (
        r"No pricing engine supports this cap or floor \(exercise: American\) under Vasicek. Choose"
    )
    with pytest.raises(engine.InputError, match=said) as caught:
        ask(VASICEK, American())
    assert caught.value.argument == "instrument"


def test_paths_are_refused_where_no_engine_simulates(monkeypatch):
    monkeypatch.setattr(registry, "ENGINES", [GaussianEngine])
    assert engine.price(VASICEK, OPTION).value > 0
    with pytest.raises(engine.InputError, match="No engine simulates"):
        engine.price(VASICEK, OPTION, paths=1000)

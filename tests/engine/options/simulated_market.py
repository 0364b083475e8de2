"""Writes the made-up market day: `python -m tests.engine.options.simulated_market`."""

from pathlib import Path

import numpy as np

import engine
from engine.data import examples
from engine.data.volatilities.quotes import period
from engine.options.example import CURVE, SWAPTIONS

FOLDER = Path(examples.__file__).parent
MATURITIES = np.array([1 / 12, 0.25, 0.5, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 15, 20, 25, 30, 40])
EXPIRIES, TENORS = (0.25, 0.5, 1, 2, 3, 4, 5, 7, 10, 15, 20), (1, 2, 3, 4, 5, 7, 10, 15, 20)
# Opposed factors give the hump that markets show at short expiries and tenors.
SOURCE = engine.TwoFactorVasicek(kappa1=0.04, sigma1=0.0102, kappa2=0.9, sigma2=0.0095, rho=-0.6)
NOISE_BP = 0.4


def simulated_files():
    hump = MATURITIES / 2.5 * np.exp(-MATURITIES / 2.5)
    rates = 0.0345 - 0.006 * np.exp(-MATURITIES / 4) - 0.009 * hump - 8e-5 * MATURITIES
    rates = rates.round(5)
    model = engine.Shifted(SOURCE, engine.zero_curve(MATURITIES, rates, convention="par-annual"))
    rng = np.random.default_rng(7)

    def quote(expiry, tenor):
        price = engine.price(model, engine.Swaption(expiry=expiry, maturity=expiry + tenor))
        fading = np.exp(-0.001 * expiry)
        return f"{1e4 * fading * price.normal_volatility + NOISE_BP * rng.standard_normal():.1f}"

    curve = ["Simulated swap curve. Not market data.", "Maturity,Annual par swap rate (%)"]
    curve += [f"{period(t).upper()},{100 * r:.3f}" for t, r in zip(MATURITIES, rates, strict=True)]
    matrix = ["Simulated swaptions at the money: normal volatility in bp. Not market data."]
    matrix += [",".join(["Expiry/Tenor", *(f"{tenor}Y" for tenor in TENORS)])]
    matrix += [",".join([period(e).upper(), *(quote(e, t) for t in TENORS)]) for e in EXPIRIES]
    return {CURVE.file_name: "\n".join([*curve, ""]), SWAPTIONS.file_name: "\n".join([*matrix, ""])}


if __name__ == "__main__":
    for name, text in simulated_files().items():
        (FOLDER / name).write_text(text)

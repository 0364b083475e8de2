"""Mruklik's least squares on bond prices, for the price of risk alone."""

from engine.calibration.estimators.likelihood_first import LikelihoodFirst


class PricesRisk(LikelihoodFirst):
    key, title = "prices-risk", "Bond prices, λ alone"
    summary = "Fits the short rate's history, and then the price of risk alone to bond prices."
    on_prices, closed_form = True, None

"""Paths of a model, and Monte Carlo estimates with their errors."""

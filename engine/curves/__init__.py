"""Yield curves that stand on their own, without a model of how rates move."""

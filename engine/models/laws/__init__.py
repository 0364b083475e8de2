"""Conditional laws of the short rate."""

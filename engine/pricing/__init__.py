"""Prices of bonds, options, caps, swaps and swaptions, and scenario sets."""

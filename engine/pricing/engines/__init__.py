"""Pricing engines, one a file, and their registry."""

"""Descriptions of data that need no model: tests of a series, and principal components."""

"""Swaption and cap quotes, from a table or a file."""

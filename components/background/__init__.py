"""Runs slow jobs through Dash's background managers, within the server's limits."""

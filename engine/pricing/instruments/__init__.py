"""Instruments, each described by its cash flows and its exercise."""

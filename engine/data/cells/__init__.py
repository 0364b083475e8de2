"""Stage 1: a file's bytes to a `Grid` of cells for each sheet. Start at `sheets`."""

"""Stage 3: a table to the `Series` that are to be read. Start at `naming`."""

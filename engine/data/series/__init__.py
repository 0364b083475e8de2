"""Stage 3: a table to the `FileSeries` that are to be read. Start at `naming`."""

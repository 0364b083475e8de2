"""Stage 2: a grid to `Table`s with their dates and headers. Start at `layouts`."""

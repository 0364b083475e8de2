"""Stage 4: series to one table of decimal rates. Start at `numbers`."""

"""One day's curve in a grid: `maturities`, then `table`, then `quotes`."""

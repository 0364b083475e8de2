"""How far a fit can be trusted: errors, intervals, bias, scans and notes."""

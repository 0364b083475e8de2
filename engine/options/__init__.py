"""Option quotes -> a calibrated model -> the risk of a price."""

"""One file a method of calibration, and their registry."""

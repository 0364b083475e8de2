"""One package or module a page: its layout, and thin views over the engine."""

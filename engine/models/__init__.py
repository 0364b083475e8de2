"""Short-rate models: one file a model, over the cores and laws that they share."""

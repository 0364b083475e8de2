"""How a search sees a model's parameters: transform, starting values and normal form."""

"""The mathematics that the models share: Gaussian, Riccati and a one-dimensional PDE."""

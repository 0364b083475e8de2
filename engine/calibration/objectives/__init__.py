"""What estimators optimise: curve errors, likelihoods and filters."""

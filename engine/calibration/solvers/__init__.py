"""What estimators share: closed forms, numerical searches and their optimisers."""

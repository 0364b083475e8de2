"""The URL's query, and the data, fit and model that it selects."""

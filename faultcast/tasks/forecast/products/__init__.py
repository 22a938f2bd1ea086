"""The steps that forecast all the faults of a product, and replay those forecasts."""

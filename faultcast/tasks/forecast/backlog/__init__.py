"""The steps that count what is open, forecast it, and replay those forecasts."""

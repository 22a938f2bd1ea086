"""The steps that forecast where new faults will land, and replay those forecasts."""

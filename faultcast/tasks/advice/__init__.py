"""Plans and verdicts: what follows from the forecasts."""

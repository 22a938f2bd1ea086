"""The last stage: what follows from the forecasts, as plans and verdicts in plain words."""

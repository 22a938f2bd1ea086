"""The last stage: forecasts, the verdicts that follow from them, and their backtests."""

"""Backtested fault forecasts and upgrade dates from a bug tracker."""

"""Fault counts and failure times, for `fit`."""

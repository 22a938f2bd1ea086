"""Bugzilla: its API, its records and its pull."""

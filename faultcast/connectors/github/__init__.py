"""GitHub Issues: its API, its records and its pull."""

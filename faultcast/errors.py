"""The one exception that stands for an expected failure."""


class FaultcastError(Exception):
    """An expected failure. Its message names the cause and the remedy, and is all a user sees."""

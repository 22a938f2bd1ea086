"""How long to maintain a line, and how such plans fare when they are replayed on the past."""

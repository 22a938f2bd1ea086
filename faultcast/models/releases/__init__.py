"""Which versions belong together, which have shipped, and what replaces what."""

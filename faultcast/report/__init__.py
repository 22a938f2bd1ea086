"""The warehouse as static HTML."""

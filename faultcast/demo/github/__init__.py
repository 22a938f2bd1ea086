"""A stand-in GitHub."""

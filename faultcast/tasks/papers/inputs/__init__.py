"""What the papers' methods are told about a release, and how that is read."""

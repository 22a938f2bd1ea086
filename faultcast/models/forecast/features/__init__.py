"""The numbers that describe a release at an origin, each by its name in experience.toml."""

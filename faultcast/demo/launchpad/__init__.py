"""A stand-in Launchpad."""

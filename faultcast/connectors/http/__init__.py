"""The HTTP client that every tracker's connector uses."""

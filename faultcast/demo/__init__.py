"""A simulated project and stand-in trackers, for `faultcast demo` and the tests."""

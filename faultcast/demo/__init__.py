"""A simulated project, and the stand-in Bugzilla and Launchpad that `faultcast demo` pulls."""

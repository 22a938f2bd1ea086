"""A stand-in Bugzilla."""

from faultcast.demo.bugzilla.server import StandInBugzilla

__all__ = ["StandInBugzilla"]

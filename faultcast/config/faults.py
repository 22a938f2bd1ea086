"""`[faults]`: the rules that say which bugs are faults."""

from faultcast.config.base import Section


class FaultRules(Section):
    """`[faults]`: which bugs count. Names are compared without regard to case."""

    excluded_severities: tuple[str, ...] = ("enhancement", "wishlist", "task")
    excluded_resolutions: tuple[str, ...] = (
        *("DUPLICATE", "INVALID", "WORKSFORME", "NOTABUG", "MOVED", "INCOMPLETE"),
        *("INSUFFICIENT_DATA", "NOT_REPRODUCIBLE", "NORESPONSE", "ANSWERED", "FEATURE"),
        *("OPINION", "EXPIRED"),
    )
    severe: tuple[str, ...] = ("blocker", "critical", "major", "urgent", "high", "S1", "S2")
    fixed_only: bool = False
    fixed_resolutions: tuple[str, ...] = ("FIXED", "ERRATA", "CURRENTRELEASE", "NEXTRELEASE")
    count_hidden: bool = True

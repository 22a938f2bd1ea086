"""`[faults]`: the rules that say which bugs are faults."""

from typing import Literal

from pydantic import Field

from faultcast.config.base import Section


class FaultRules(Section):
    """`[faults]`: which bugs count. Names are compared without regard to case.

    The lists of types, labels, components and reporters add to the built-in vocabulary, and `*` in
    them stands for any text. `severe` and `count_unmarked`, left unset, go by a product's habits.
    """

    fault_types: tuple[str, ...] = ()
    fault_labels: tuple[str, ...] = ()
    excluded_types: tuple[str, ...] = ()
    excluded_labels: tuple[str, ...] = ()
    excluded_components: tuple[str, ...] = ()
    excluded_reporters: tuple[str, ...] = ()
    excluded_severities: tuple[str, ...] = ("enhancement", "wishlist", "task")
    excluded_resolutions: tuple[str, ...] = (
        *("DUPLICATE", "INVALID", "WORKSFORME", "NOTABUG", "MOVED", "INCOMPLETE"),
        *("INSUFFICIENT_DATA", "NOT_REPRODUCIBLE", "NORESPONSE", "ANSWERED", "FEATURE"),
        *("OPINION", "EXPIRED"),
    )
    synonyms: dict[str, str] = Field(default_factory=dict)
    severe: tuple[str, ...] | None = None
    unrated: Literal["unknown", "severe", "mild"] = "unknown"
    fixed_only: bool = False
    fixed_resolutions: tuple[str, ...] = (
        *("FIXED", "ERRATA", "CURRENTRELEASE", "NEXTRELEASE", "RAWHIDE"),
    )
    count_unmarked: bool | None = None
    count_hidden: bool = True

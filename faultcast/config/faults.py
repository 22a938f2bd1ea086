"""`[faults]`: the rules that say which bugs are faults."""

from typing import Literal

from pydantic import Field

from faultcast.config.base import Section


class FaultRules(Section):
    """Which bugs count, and which are severe. Names are compared without regard to case.

    The lists of types, labels, components and reporters add to what Faultcast knows, and `*` in
    them stands for any text. An exclusion wins. The other keys replace their defaults.
    """

    fault_types: tuple[str, ...] = ()
    """Further types that are faults, such as `["Incident"]`."""

    fault_labels: tuple[str, ...] = ()
    """Labels that make a bug a fault, whatever its type."""

    excluded_types: tuple[str, ...] = ()
    """Types that are no faults."""

    excluded_labels: tuple[str, ...] = ()
    """Labels and keywords that rule a bug out."""

    excluded_components: tuple[str, ...] = ()
    """Components that hold no faults."""

    excluded_reporters: tuple[str, ...] = ()
    """Reporters who file no faults, such as `["*-bot@*"]`."""

    excluded_severities: tuple[str, ...] = ("enhancement", "wishlist", "task")
    """Severities that are no faults. Also held against types and labels, where every request is an
    `enhancement` and all other work a `task`."""

    excluded_resolutions: tuple[str, ...] = (
        *("DUPLICATE", "INVALID", "WORKSFORME", "NOTABUG", "MOVED", "INCOMPLETE"),
        *("INSUFFICIENT_DATA", "NOT_REPRODUCIBLE", "NORESPONSE", "ANSWERED", "FEATURE"),
        *("OPINION", "EXPIRED"),
    )
    """Resolutions that are no faults, by Bugzilla's name or by the tracker's word."""

    synonyms: dict[str, str] = Field(default_factory=dict)
    """Reads a type, label, resolution, status or severity as a word that Faultcast knows: `{ Red =
    "critical" }`."""

    severe: tuple[str, ...] | None = None
    """The exact severities, priorities or labels of severe faults. Unset, each product goes by its
    own scale."""

    unrated: Literal["unknown", "severe", "mild"] = "unknown"
    """What a fault is whose severity is not known."""

    fixed_only: bool = False
    """Count fixed faults alone, as the Effort paper does."""

    fixed_resolutions: tuple[str, ...] = (
        *("FIXED", "ERRATA", "CURRENTRELEASE", "NEXTRELEASE", "RAWHIDE"),
    )
    """Resolutions that are fixes."""

    count_unmarked: bool | None = None
    """Whether a bug with no type, bug label or severity is a fault. Unset, it is one unless its
    product marks its faults."""

    count_hidden: bool = True
    """Whether a bug that became private or was deleted still counts. One that moved to another
    product never does."""

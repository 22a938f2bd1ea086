"""Tells the names that are no release, such as `trunk`, under a source's rules."""

from faultcast.config.rules import UNSPECIFIED, ReleaseRules, matches_any
from faultcast.connectors.vocabulary import versions


def is_rolling(name: str, rules: ReleaseRules) -> bool:
    """Whether the name is no release, by the key `rolling` or else by the vocabulary."""
    if name == UNSPECIFIED:
        return True
    return versions.is_rolling(name) if rules.rolling is None else matches_any(rules.rolling, name)

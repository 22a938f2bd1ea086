"""Finds a release's line under the configured rules."""

from collections.abc import Iterable, Mapping

from faultcast.config.rules import ReleaseRules
from faultcast.connectors.releases.rolling import is_rolling
from faultcast.models.releases.grouping import Naming, Place
from faultcast.models.versions import parse_version


def naming_of(
    product: str, bugs: Mapping[str, int], dated: Iterable[str], rules: ReleaseRules
) -> Naming:
    """The product's way of naming releases, from its bugs by name. Rolling names say nothing."""
    releases = {name: count for name, count in bugs.items() if not is_rolling(name, rules)}
    return Naming(product, releases, dated)


def place_release(name: str, naming: Naming, rules: ReleaseRules) -> Place | None:
    """The line to which a release belongs.

    None for a release that is in no line: a rolling line or a feature branch.
    """
    if is_rolling(name, rules):
        return None
    configured = rules.configured_line(name)
    if configured is not None:
        return Place(configured, None, parse_version(name)) if configured else None
    place = naming.place(name)
    if place is None and name in rules.releases:
        # A code name among numbers: a release, since it has a start, but of no known order.
        return Place(name, family=name)
    return place

"""Reads a target's name: whether it is a target at all, and what it plans for."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from faultcast.config import Config
from faultcast.config.rules import UNSPECIFIED, ReleaseRules
from faultcast.connectors.vocabulary.targets import is_period, is_placeholder, is_side_list
from faultcast.models.releases.grouping import Identity, Place
from faultcast.models.versions import Maturity, Version, parse_version
from faultcast.tasks.series.dates import Dates, ProductKey
from faultcast.tasks.series.placing import naming_of, place_release
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.views import Connection

_RELEASES = """
select release, line, stage, released_on, bugs, known_until::date as known_until
from releases where source = ? and product = ? order by bugs desc, release
"""
_HAS_SHIPPED = {"current": True, "superseded": True, "upcoming": False}


@dataclass(frozen=True)
class Plan:
    """What a target plans for. A sprint has no release or line, and nothing that could ship."""

    release: str | None = None
    line: str | None = None
    has_shipped: bool | None = None
    released_on: date | None = None


def read_targets(
    con: Connection,
    config: Config,
    dates: Mapping[ProductKey, Dates],
    names: Mapping[ProductKey, Sequence[str]],
    as_of: date | None,
) -> dict[ProductKey, dict[str, Plan]]:
    """The plan of each of these names that is a target, by product. A placeholder is left out.

    Give all of a product's names at once, the commonest first: each is judged by the others, and
    the first spelling names a release that has no row yet. `dates` are those of `product_dates`.
    """
    plans = {}
    for (source, product), own in names.items():
        releases = fetch_rows(con, _RELEASES, [source, product])
        known_until = max(filter(None, (row["known_until"] for row in releases)), default=date.min)
        rules, its_dates = config.release_rules(source), dates[source, product]
        last_day = as_of - timedelta(days=1) if as_of else known_until
        reader = TargetReader(product, own, releases, its_dates, rules, last_day)
        plans[source, product] = {name: plan for name in own if (plan := reader.plan_of(name))}
    return plans


class TargetReader:
    """Reads one product's targets against its rows of `releases`, the busiest first."""

    def __init__(
        self,
        product: str,
        targets: Iterable[str],
        releases: Sequence[Row],
        dates: Dates,
        rules: ReleaseRules,
        today: date,
    ) -> None:
        self._dates, self._rules, self._today = dates, rules, today
        named = [dates.release_of(name, rules) for name in targets if not is_period(name)]
        bugs = {row["release"]: row["bugs"] for row in releases}
        self._naming = naming = naming_of(product, bugs, named, rules)
        self._by_name = {row["release"]: row for row in releases}
        self._by_identity: dict[Identity, Row] = {}
        self._lines: dict[str, str] = {}
        self._shipped: list[Place] = []
        for row in releases:
            self._by_identity.setdefault(naming.identity(row["release"]), row)
            if row["line"] and (place := place_release(row["release"], naming, rules)):
                self._lines.setdefault(place.line, row["line"])
                if _HAS_SHIPPED.get(row["stage"]):
                    self._shipped.append(place)
        self._released_on = {naming.identity(name): day for name, day in dates.released_on.items()}
        self._new_names: dict[Identity, str] = {}
        for name in named:
            if not is_side_list(name):
                self._new_names.setdefault(naming.identity(name), naming.as_in_tracker(name))

    def plan_of(self, target: str) -> Plan | None:
        """What the name plans for; None if it is no target."""
        name = self._dates.release_of(target, self._rules)
        if is_placeholder(name) and (name != UNSPECIFIED or is_placeholder(target)):
            return None
        if name == UNSPECIFIED:
            return Plan()
        if name in self._by_name:
            return _as_listed(self._by_name[name])
        identity = self._naming.identity(name)
        if identity in self._by_identity and not is_side_list(name):
            return _as_listed(self._by_identity[identity])
        place = place_release(name, self._naming, self._rules)
        is_configured = self._rules.configured_line(name) or name in self._rules.releases
        is_numbered = place is not None and place.version is not None and not is_period(name)
        if place is None or not (is_numbered or is_configured or identity in self._released_on):
            return Plan()
        line = self._lines.get(place.line, place.line)
        if is_side_list(name):
            return Plan(None, line, self._is_out(place, parse_version(place.line)))
        if place.version and (
            place.version.is_wildcard or place.version.maturity == Maturity.DEVELOPMENT
        ):
            return Plan(None, line)
        day = self._released_on.get(identity)
        has_shipped = day <= self._today if day else self._is_out(place, place.version)
        released_on = day if has_shipped else None
        return Plan(self._new_names.get(identity, name), line, has_shipped, released_on)

    def _is_out(self, place: Place, version: Version | None) -> bool | None:
        """Judges a release that has no date by those that have shipped.

        In a line of which none is known, and which a newer one has overtaken, it cannot be told.
        """
        shipped = [
            (each.line, each.version.order)
            for each in self._shipped
            if each.version and each.family == place.family
        ]
        if version is None or not shipped:
            return None
        if of_line := [order for line, order in shipped if line == place.line]:
            return version.order <= max(of_line)
        return False if version.order > max(order for _, order in shipped) else None


def _as_listed(release: Row) -> Plan:
    has_shipped = _HAS_SHIPPED.get(release["stage"])
    return Plan(release["release"], release["line"], has_shipped, release["released_on"])

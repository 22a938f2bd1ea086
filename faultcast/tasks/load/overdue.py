"""Whether the pulls of each tracker are keeping up: for `check`, `status` and the flows' events."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from faultcast.config import Config
from faultcast.config.operation import ScheduleSettings
from faultcast.config.sources import TrackerSource
from faultcast.tasks.running import ledger
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection


@dataclass(frozen=True)
class PulledSource:
    """A source that comes from a tracker. `failure` is why its last pull failed, if it did."""

    name: str
    known_until: datetime | None
    failure: str | None
    is_overdue: bool

    @property
    def how_far_known(self) -> str:
        if self.known_until is None:
            return f"No pull of {self.name} has finished yet."
        return (
            f"The bugs of {self.name} are known only until {self.known_until:%Y-%m-%d %H:%M} UTC."
        )


class PullDoubts(NamedTuple):
    """The pulls that failed, and why no answer can rest on the sources: None if one can."""

    warnings: list[str]
    refusal: str | None


def pulled_sources(con: Connection, config: Config | None, now: datetime) -> list[PulledSource]:
    """Each is overdue if its bugs are known only until over `stale_after_hours` ago, or never.

    They are the configured trackers. Where no source is configured, they are the sources that were
    last loaded by a pull. An imported file is as old as its owner wants it to be.
    """
    loads = con.execute(
        f"select source, known_until, step from ({query('status/source_freshness')})"
    ).fetchall()
    if config and config.sources:
        names = [name for name, its in config.sources.items() if isinstance(its, TrackerSource)]
    else:
        names = [source for source, _, step in loads if step in ("ingest", "backfill")]
    known = {source: until for source, until, _ in loads}
    # A backfill does not make up for a nightly pull that failed.
    last_pulls = con.execute(
        "select source, reason from runs where step in ('ingest', 'backfill') qualify "
        "row_number() over (partition by source order by step = 'ingest' desc, started_at desc) = 1"
    )
    failures = dict(last_pulls.fetchall())
    limit = now - timedelta(hours=_allowed_hours(config))
    return [
        PulledSource(name, until, failures.get(name), is_overdue=until is None or until < limit)
        for name, until in zip(names, map(known.get, names), strict=True)
    ]


def pull_doubts(
    con: Connection, config: Config | None, sources: Collection[str] | None = None
) -> PullDoubts:
    """What a reader must be told of the pulls of these sources, or of all."""
    pulled = [
        source
        for source in pulled_sources(con, config, ledger.now())
        if sources is None or source.name in sources
    ]
    warnings = [
        f"The last pull of {source.name} failed. {source.failure}"
        for source in pulled
        if source.failure
    ]
    overdue = [source.how_far_known for source in pulled if source.is_overdue]
    if not overdue:
        return PullDoubts(warnings, None)
    remedy = (
        f"A pull is overdue after {_allowed_hours(config):g} hours. Run `faultcast run`, or raise "
        "stale_after_hours in the configuration's [schedule] if you pull less often."
    )
    return PullDoubts(warnings, " ".join([*overdue, remedy]))


def _allowed_hours(config: Config | None) -> float:
    return (config.schedule if config else ScheduleSettings()).stale_after_hours

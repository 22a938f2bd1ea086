"""Pulls earlier releases or a span of days. The nightly watermark is neither read nor moved."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta

from faultcast.config import Config
from faultcast.config.sources import Source, TrackerSource
from faultcast.connectors.releases.dates import dates_of_product, read_release_dates
from faultcast.connectors.tracker import Search, Tracker
from faultcast.connectors.trackers import connect
from faultcast.errors import FaultcastError
from faultcast.tasks.load.landing import Coverage, release_dates
from faultcast.tasks.load.pull import Pull, followed_products, pulling, tracker_source
from faultcast.tasks.series.dates import Dates, dates_for, product_dates
from faultcast.warehouse.store import Warehouse

log = logging.getLogger(__name__)

MOST_NAMES_SHOWN = 20


@dataclass(frozen=True)
class _Backfill:
    """The searches that together bring all of `span`, or all of one release in it."""

    span: Search
    release: str | None
    searches: Sequence[Search]


def backfill_source(
    warehouse: Warehouse,
    name: str,
    source: Source,
    *,
    releases: Sequence[str] = (),
    since: date | None = None,
    until: date | None = None,
) -> int:
    """Pulls the bugs of `releases` (all, if none) opened from `since` to `until`, both included.

    Returns the number of bugs that were new or changed.
    """
    settings = tracker_source(name, source)
    if since and until and since > until:
        raise FaultcastError(f"--since {since} is after --until {until}. Swap them.")
    with connect(settings) as tracker:
        products = followed_products(warehouse, name, tracker, settings.products)
        now = tracker.clock()
        if since and since > now.date():
            raise FaultcastError(f"--since {since} is in the future. Give an earlier day.")
        end = _midnight(until + timedelta(days=1)) if until and until < now.date() else None
        spans = [Search(product, None, _midnight(since), end) for product in products]
        dates = {product: tracker.release_dates(product) for product in products}
        jobs = [_Backfill(span, None, [span]) for span in spans]
        if releases:
            known: list[_Backfill] = []
            for span in spans:
                its_dates = _dates(warehouse, name, settings, span.product, dates[span.product])
                known += _jobs(tracker, settings, span, its_dates)
            jobs = _chosen(known, releases, name, settings)
        with pulling(warehouse, name, tracker, titles=settings.titles) as pull:
            for product, configured_as in products.items():
                pull.notes(product)["configured_as"] = configured_as
                pull.keep_release_dates(product, dates[product])
                pull.retry_unreadable(product)
            for job in jobs:
                _run(pull, job, now)
            for job in jobs:  # only now, so that a rerun after a failure skips them
                _drop_progress(pull, job)
    return pull.changed


def _dates(
    warehouse: Warehouse,
    name: str,
    source: TrackerSource,
    product: str,
    from_tracker: dict[str, date],
) -> Dates:
    """The product's dates as the series will have them, so that both cut the same windows."""
    config = Config.model_validate({"sources": {name: source}})
    with warehouse.read() as con:
        held = product_dates(con, config).get((name, product), Dates())
        from_import = release_dates(con, name, product, "file")
    if held.has_windows:
        source = source.model_copy(update={"release_by": "window"})
    configured = read_release_dates(source.release_dates) if source.release_dates else []
    preferred = dates_of_product(configured, product)
    dates = dates_for(product, from_tracker | from_import, source, preferred)
    return replace(dates, spellings=held.spellings)


def _jobs(
    tracker: Tracker, source: TrackerSource, span: Search, dates: Dates
) -> Iterator[_Backfill]:
    """A job for each release that the product has."""
    if dates.has_windows or source.release_by == "window":
        yield from _window_jobs(span, dates)
        return
    searches: dict[str, list[Search]] = {}
    for label in tracker.labels(span.product, source.release_by):
        search = replace(span, label=(source.release_by, label))
        searches.setdefault(source.release_of(label), []).append(search)
    for release in searches:  # each spelling of a release brings the bugs of all
        usual = dates.spellings.get(release, release)
        same = [name for name in searches if dates.spellings.get(name, name) == usual]
        yield _Backfill(span, release, [search for name in same for search in searches[name]])


def _window_jobs(span: Search, dates: Dates) -> Iterator[_Backfill]:
    """A window lasts until the next one starts. Its job is the part of it that lies in `span`."""
    windows = sorted(
        (datetime.combine(start.day, time()), release) for release, start in dates.starts.items()
    )
    ends = [start for start, _ in windows[1:]]
    for (start, release), end in zip(windows, [*ends, datetime.max], strict=False):
        first = max(start, span.opened_from or start)
        last = min(end, span.opened_before or end)
        window = Search(span.product, None, first, None if last == datetime.max else last)
        yield _Backfill(span, release, [window] if first < last else [])


def _chosen(
    jobs: Sequence[_Backfill], releases: Sequence[str], name: str, source: TrackerSource
) -> list[_Backfill]:
    known = list(dict.fromkeys(str(job.release) for job in jobs))
    if unknown := [release for release in releases if release not in known]:
        shown = known if len(known) <= MOST_NAMES_SHOWN else ["...", *known[-MOST_NAMES_SHOWN:]]
        remedy = f"Its releases are {', '.join(shown)}" if known else "Use --since and --until"
        raise FaultcastError(
            f"Source {name!r} has no release {unknown[0]!r} by {source.release_by}. {remedy}."
        )
    return [job for job in jobs if job.release in releases]


def _run(pull: Pull, job: _Backfill, now: datetime) -> None:
    product, known_until = job.span.product, job.span.opened_before or now
    log.info("%s, %s: backfilling %s", pull.source, product, job.release or "all releases")
    under_way = pull.notes(product).setdefault("backfills", {})
    for search in job.searches:
        progress = under_way.setdefault(repr(search), {"started_at": now.isoformat()})
        if not progress.get("is_done"):
            pull.run(search, progress)
            progress["is_done"] = True
        known_until = min(known_until, datetime.fromisoformat(progress["started_at"]))
    pull.cover(Coverage(product, "backfill", known_until, job.span.opened_from, job.release))


def _drop_progress(pull: Pull, job: _Backfill) -> None:
    for search in job.searches:
        pull.notes(search.product)["backfills"].pop(repr(search), None)


def _midnight(day: date | None) -> datetime | None:
    return datetime.combine(day, time()) if day else None

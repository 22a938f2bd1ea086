"""The nightly pull: everything at first, then what changed since each product's watermark."""

import logging
from datetime import datetime, time

from faultcast.config.sources import Source, TrackerSource
from faultcast.connectors.tracker import Search
from faultcast.connectors.trackers import connect
from faultcast.tasks.load.landing import Coverage
from faultcast.tasks.load.pull import (
    OVERLAP,
    Notes,
    Pull,
    followed_products,
    pulling,
    tracker_source,
)
from faultcast.tasks.load.pull_history import pull_due_dates, pull_histories
from faultcast.warehouse.store import Warehouse

log = logging.getLogger(__name__)

# Raise it when records gain a field, so that the next pull reads the unedited bugs again too.
RECORD_VERSION = 3


def ingest_source(warehouse: Warehouse, name: str, source: Source, *, full: bool = False) -> int:
    """Pulls every product of a source, and returns the number of bugs that were new or changed.

    Nothing is written until the tracker has answered for all products. `full` reads every bug
    again, which finds renames and marks the bugs that were hidden or moved away.
    """
    settings = tracker_source(name, source)
    with connect(settings) as tracker:
        products = followed_products(warehouse, name, tracker, settings.products)
        now = tracker.clock()
        with pulling(warehouse, name, tracker, titles=settings.titles) as pull:
            for product, configured_as in products.items():
                pull.notes(product)["configured_as"] = configured_as
                _ingest_product(pull, settings, product, now, full=full)
            pull.settle_suspects()
            # Last, so that a long history does not use up the requests that the bugs need.
            for product in products:
                pull_due_dates(pull, product)
            pull_histories(pull, products, now)
    return pull.changed


def _ingest_product(
    pull: Pull, source: TrackerSource, product: str, now: datetime, *, full: bool
) -> None:
    notes = pull.notes(product)
    shaping = source.model_dump(mode="json", include=source.SHAPING_SETTINGS)
    shaping["record_version"] = RECORD_VERSION
    clock_went_back = notes.get("watermark", "") > (now + OVERLAP).isoformat()
    if notes.get("settings") != shaping or clock_went_back:
        notes.pop("watermark", None)
        notes.pop("unfinished", None)
        notes["settings"] = shaping
    known_dates = pull.held_release_dates[product] if "watermark" in notes and not full else {}
    pull.keep_release_dates(product, pull.tracker.release_dates(product, known_dates))
    pull.retry_unreadable(product)

    unfinished = notes.get("unfinished")
    if unfinished and (unfinished["is_full"] or not full):
        log.info("%s, %s: resuming an earlier pull", pull.source, product)
        _finish(pull, source, product, notes)
        full = False  # what remains is to catch up with the edits made since that pull began
    is_full = full or "watermark" not in notes
    log.info("%s, %s: pulling %s", pull.source, product, "all bugs" if is_full else "changes")
    notes["unfinished"] = {"started_at": now.isoformat(), "is_full": is_full}
    _finish(pull, source, product, notes)


def _finish(pull: Pull, source: TrackerSource, product: str, notes: Notes) -> None:
    """Runs the unfinished pull to its end. Only then do the watermark and the coverage move."""
    progress = notes["unfinished"]
    is_full, started_at = progress["is_full"], datetime.fromisoformat(progress["started_at"])
    changed_since = None if is_full else datetime.fromisoformat(notes["watermark"]) - OVERLAP
    since = datetime.combine(source.since, time()) if source.since else None
    pull.run(Search(product, changed_since, since), progress, finds_missing=is_full)
    pull.cover(Coverage(product, "pull", started_at, since))
    notes["watermark"] = notes.pop("unfinished")["started_at"]

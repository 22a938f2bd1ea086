"""What ingest and backfill share: rows and the progress that they stand for, saved together."""

import copy
import logging
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property, partial
from itertools import chain
from typing import Any

from faultcast.config.sources import Source, TrackerSource
from faultcast.connectors.records import BugChange, BugRecord
from faultcast.connectors.tracker import Batch, RecordKey, Search, Tracker
from faultcast.errors import FaultcastError
from faultcast.progress import counting
from faultcast.tasks.load import pull_missing
from faultcast.tasks.load.changes import Span, land_pulled_changes, mark_histories, record_spans
from faultcast.tasks.load.landing import (
    Coverage,
    land_bugs,
    record_coverage,
    record_release_dates,
    release_dates,
)
from faultcast.warehouse.queries import query
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.transaction import Transaction

log = logging.getLogger(__name__)

# Covers a lagging replica, and the hour that repeats each autumn on a server that keeps local time.
OVERLAP = timedelta(minutes=65)

SAVE_EVERY_BUGS = 20_000
SAVE_EVERY_SECONDS = 30.0

Notes = dict[str, Any]


def tracker_source(name: str, source: Source) -> TrackerSource:
    if not isinstance(source, TrackerSource):
        raise FaultcastError(
            f"Source {name!r} has no tracker to pull from. Give it a kind, url and products, or "
            f"load a file with `faultcast import FILE --source {name}`."
        )
    return source


def followed_products(
    warehouse: Warehouse, source: str, tracker: Tracker, names: Sequence[str]
) -> dict[str, str]:
    """The name under which each product is stored, and the one that it is configured as."""
    products = {tracker.product(name): name for name in names}
    pulled_before = warehouse.state().get("pulls", {}).get(source, {})
    if not pulled_before or products.keys() <= pulled_before.keys():
        return products
    with warehouse.read() as con:
        held = con.execute(
            f"select task, arg_max(product, loaded_at) from ({query('load/latest_bugs')}) "
            "where source = ? group by task",
            [source],
        ).fetchall()
    return {tracker.name_held(product, dict(held)): name for product, name in products.items()}


class Pull:
    """One run's pull of one source. `notes` are committed with the rows that came before them.

    The notes lie in the warehouse's state under pulls > source > product.
    """

    def __init__(
        self, warehouse: Warehouse, source: str, tracker: Tracker, *, titles: bool
    ) -> None:
        self._keeps_titles = titles
        self.source = source
        self.tracker = tracker
        self.changed = 0
        self.warehouse = warehouse
        self._notes: dict[str, Notes] = warehouse.state().get("pulls", {}).get(source, {})
        self._pulled: dict[str, None] = {}  # the notes may also be of products no longer followed
        self._records: list[BugRecord] = []
        self._histories: dict[str, dict[str, Sequence[BugChange]]] = {}  # by product, then bug
        self._changes: dict[str, list[BugChange]] = {}
        self._change_spans: dict[str, Span] = {}
        self._writes: list[Callable[[Transaction], object]] = []
        self._spans: list[Coverage] = []
        self._stretches: dict[Search, pull_missing.Stretch] = {}
        self._is_unsaved = False
        self._saved_at = time.monotonic()

    def notes(self, product: str) -> Notes:
        self._pulled[product] = None
        return self._notes.setdefault(product, {})

    def write(self, write: Callable[[Transaction], object]) -> None:
        """Have `write` called in the next commit, after its rows have landed."""
        self._writes.append(write)
        self._is_unsaved = True

    def cover(self, span: Coverage) -> None:
        self._spans.append(span)
        self._is_unsaved = True

    def run(self, search: Search, progress: Notes, *, finds_missing: bool = False) -> None:
        """Pull all matches, starting from the cursor in `progress` and keeping it there."""
        with counting(f"Pulling {self.source}, {search.product}") as count:
            for batch in self.tracker.pull(search, progress.get("cursor")):
                self._take(search.product, batch)
                if finds_missing:
                    self._note_seen(search, progress.get("cursor"), batch)
                if batch.cursor:
                    progress["cursor"] = batch.cursor
                count.advance(len(batch.records))
                self.save_if_due()

    def take_histories(self, product: str, histories: Mapping[str, Sequence[BugChange]]) -> None:
        """Keeps the whole histories of bugs, which are then not asked for until they change."""
        if histories:
            self._histories.setdefault(product, {}).update(histories)
            self._is_unsaved = True

    def take_changes(self, product: str, changes: Sequence[BugChange]) -> None:
        self._changes.setdefault(product, []).extend(changes)
        self._is_unsaved = True

    def keep_span(self, product: str, span: Span) -> None:
        self._change_spans[product] = span
        self._is_unsaved = True

    def save_if_due(self) -> None:
        bugs = max([len(self._records), *map(len, self._histories.values())])
        if self._is_due() or bugs >= SAVE_EVERY_BUGS:
            self.save()

    def retry_unreadable(self, product: str) -> None:
        """Asks again for the bugs that the tracker failed to show.

        No later search would bring these back unless someone edited them.
        """
        notes = self.notes(product)
        if bug_ids := notes.get("unreadable"):
            batch = self.tracker.reread(product, bug_ids)
            self._take(product, batch)
            notes["unreadable"] = _ids_to_retry(batch)

    @cached_property
    def held_release_dates(self) -> dict[str, dict[str, date]]:
        """By product, the dates that the tracker gave in earlier pulls."""
        products = self.warehouse.state().get("pulls", {}).get(self.source, {})
        with self.warehouse.read() as con:
            return {name: release_dates(con, self.source, name, "tracker") for name in products}

    def keep_release_dates(self, product: str, dates: Mapping[str, date]) -> None:
        if dates:  # alone they are no reason to commit: a pull that brought nothing writes nothing
            self._writes.append(lambda tx: record_release_dates(tx, self.source, product, dates))

    def settle_suspects(self) -> None:
        """Ask the tracker about each bug that seemed to be gone, and mark those that are."""
        self.save()
        for product in self._pulled:
            notes = self._notes[product]
            if suspects := sorted({(bug_id, task) for bug_id, task in notes.get("suspects", ())}):
                log.info("%s, %s: looking for %d bugs", self.source, product, len(suspects))
                notes["suspects"] = suspects
                while suspects:
                    self._settle_until_due(product, suspects)
                    self.save()
            notes.pop("suspects", None)

    def save(self) -> None:
        if not self._is_unsaved:
            return
        # Cleared first: after a failed commit the notes are ahead of the rows, and must be dropped.
        records, writes, stretches = self._records, self._writes, self._stretches
        self._is_unsaved, self._records, self._writes, self._stretches = False, [], [], {}
        spans, self._spans = self._spans, []
        history = self._histories, self._changes, self._change_spans
        self._histories, self._changes, self._change_spans = {}, {}, {}
        with self.warehouse.transaction() as tx:
            for search, stretch in stretches.items():
                if unseen := pull_missing.unseen_keys(tx, self.source, stretch):
                    self.notes(search.product).setdefault("suspects", []).extend(unseen)
            self.changed += land_bugs(tx, self.source, records)
            self._land_history(tx, *history)
            for write in writes:
                write(tx)
            record_coverage(tx, self.source, spans)
            tx.state.setdefault("pulls", {})[self.source] = copy.deepcopy(self._notes)
        self._saved_at = time.monotonic()

    def _land_history(
        self,
        tx: Transaction,
        histories: Mapping[str, Mapping[str, Sequence[BugChange]]],
        changes: Mapping[str, Sequence[BugChange]],
        spans: Mapping[str, Span],
    ) -> None:
        whole = {product: [*chain(*by_bug.values())] for product, by_bug in histories.items()}
        land_pulled_changes(tx, self.source, whole)
        mark_histories(tx, self.source, histories)
        land_pulled_changes(tx, self.source, changes)
        record_spans(tx, self.source, spans)

    def _settle_until_due(self, product: str, suspects: list[RecordKey]) -> None:
        """Takes suspects off the list until it is time to save. A failure keeps what was learnt."""
        asked: list[RecordKey] = []
        homes: dict[RecordKey, str] = {}
        try:
            while suspects and not (asked and self._is_due()):
                keys = suspects[: self.tracker.located_at_once]
                homes |= self.tracker.locate(product, keys)
                asked += keys
                del suspects[: len(keys)]
        finally:
            if asked:
                self.write(partial(pull_missing.mark_gone, self.source, product, asked, homes))

    def _is_due(self) -> bool:
        return time.monotonic() - self._saved_at > SAVE_EVERY_SECONDS

    def _take(self, product: str, batch: Batch) -> None:
        self._records += self._as_stored(batch.records)
        self.take_histories(product, batch.histories)
        self._is_unsaved = True
        notes = self.notes(product)
        for bug_id, reason in batch.unreadable.items():
            log.warning(
                "Bug %s of %s cannot be read in full: %s. Every pull will try it again.",
                *(bug_id, product, reason),
            )
        if bug_ids := _ids_to_retry(batch):
            notes["unreadable"] = sorted({*notes.get("unreadable", ()), *bug_ids})
        if vanished := self._as_stored(batch.vanished):
            self.write(partial(self._land_unless_held, vanished))
            notes.setdefault("suspects", []).extend(bug.key for bug in vanished)

    def _as_stored(self, records: Sequence[BugRecord]) -> Sequence[BugRecord]:
        return records if self._keeps_titles else [replace(bug, title=None) for bug in records]

    def _land_unless_held(self, records: Sequence[BugRecord], tx: Transaction) -> None:
        """Stores those half-read bugs that the warehouse lacks.

        A half-read bug is better than none, but must not replace one that was read whole.
        """
        keys = {bug.key for bug in records}
        held = pull_missing.held_products(tx, self.source, keys)
        new = [bug for bug in records if bug.key not in held]
        self.changed += land_bugs(tx, self.source, new)

    def _note_seen(self, search: Search, start: str | None, batch: Batch) -> None:
        if search not in self._stretches:
            start = start and self.tracker.position(start)
            self._stretches[search] = pull_missing.Stretch(search, self.tracker.ordered_by, start)
        stretch = self._stretches[search]
        stretch.seen.update(bug.key for bug in batch.records)
        stretch.end = batch.cursor and self.tracker.position(batch.cursor)


def _ids_to_retry(batch: Batch) -> list[str]:
    return sorted({*batch.unreadable, *(bug.bug_id for bug in batch.vanished)})


@contextmanager
def pulling(warehouse: Warehouse, source: str, tracker: Tracker, *, titles: bool) -> Iterator[Pull]:
    """Holds the writers' lock, and saves what has arrived however the pull ends."""
    with warehouse.lock():
        pull = Pull(warehouse, source, tracker, titles=titles)
        try:
            yield pull
            pull.settle_suspects()
        finally:
            pull.save()

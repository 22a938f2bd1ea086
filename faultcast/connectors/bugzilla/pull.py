"""Bugzilla: pages by id until a page is empty, and reads histories in batches."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from faultcast.config.sources import BugzillaSource
from faultcast.connectors.bugzilla.api import BugzillaApi
from faultcast.connectors.bugzilla.batches import (
    IDS_PER_REQUEST,
    each_of,
    give_up_on,
    may_be_one_bug,
)
from faultcast.connectors.bugzilla.records import FIELDS, bug_record, changes_in, resolved_at
from faultcast.connectors.http.client import HttpClient
from faultcast.connectors.http.errors import HttpError, quoted
from faultcast.connectors.http.json_values import Json, names, objects, optional_moment, text
from faultcast.connectors.http.pacing import PageSize, in_order
from faultcast.connectors.records import BugChange
from faultcast.connectors.tracker import Batch, RecordKey, ReleaseField, Search, Tracker
from faultcast.errors import FaultcastError

# The server reads a condition's time in its own zone: ask for a day more, and trim what comes.
ZONE_MARGIN = timedelta(days=1)
LABEL_PARAMETERS = {"version": "version", "milestone": "target_milestone"}


@dataclass
class _Stretch:
    """Consecutive pages, gathered so that their history can be asked for in few requests."""

    bugs: list[Json] = field(default_factory=list)
    unreadable: dict[str, str] = field(default_factory=dict)
    cursor: str | None = None


class Bugzilla(Tracker):
    ordered_by = "bug_id"
    history_by = "bug"

    def __init__(self, source: BugzillaSource) -> None:
        self.http = HttpClient(source)
        self._source = source
        self._api = BugzillaApi(source, self.http)
        self._page = PageSize("limit", source.page_size)
        self._ids = PageSize("ids", IDS_PER_REQUEST)

    def clock(self) -> datetime:
        return optional_moment(self._api.get("/time").get("db_time")) or super().clock()

    def product(self, name: str) -> str:
        return text(self._described(name, "name").get("name")) or name

    def labels(self, product: str, label: ReleaseField) -> list[str]:
        return list(names(self._described(product, f"{label}s").get(f"{label}s")))

    def pull(self, search: Search, cursor: str | None = None) -> Iterator[Batch]:
        criteria = _criteria(search, takes_time_parameters=not self._api.site.is_early_5_1)
        stretches = self._stretches(criteria, after=int(cursor or 1) - 1)
        for batch in in_order(self._with_history, stretches, self._source.parallel_requests):
            yield replace(batch, records=list(filter(search.spans, batch.records)))

    def reread(self, product: str, bug_ids: Collection[str]) -> Batch:
        stretch = _Stretch()
        bugs = self._by_ids(sorted(map(int, bug_ids)), FIELDS, stretch.unreadable)
        stretch.bugs = [bug for bug in bugs if bug.get("product") == product]
        return self._with_history(stretch)

    def histories(self, bug_ids: Sequence[str]) -> Iterator[Mapping[str, Sequence[BugChange]]]:
        def read(some: Sequence[int]) -> Mapping[str, Sequence[BugChange]]:
            return _changes_by_bug(self._read_histories(some, unreadable={}))

        ids = [int(bug_id) for bug_id in bug_ids if bug_id.isdecimal()]
        batches = (ids[at : at + IDS_PER_REQUEST] for at in range(0, len(ids), IDS_PER_REQUEST))
        return in_order(read, batches, self._source.parallel_requests)

    def locate(self, product: str, keys: Collection[RecordKey]) -> dict[RecordKey, str]:
        # A bug imported from a file into this source may have an id that is no number.
        ids = sorted(int(bug_id) for bug_id, _ in keys if bug_id.isdecimal())
        unreadable: dict[str, str] = {}
        found = self._by_ids(ids, ("id", "product"), unreadable)
        homes = {str(bug["id"]): text(bug.get("product")) or product for bug in found}
        homes |= dict.fromkeys(unreadable, product)
        return {(bug_id, ""): home for bug_id, home in homes.items()}

    def _described(self, product: str, fields: str) -> Json:
        """What the server says of a product; an error if there is no such product."""
        query = {"names": product, "include_fields": fields}
        if found := self._api.entries("/product", "products", query):
            return found[0]
        raise FaultcastError(
            f"{self._source.url} has no product {product!r}. Check its spelling in the source's "
            "products; it may also have been renamed, or need an API key."
        )

    def _stretches(self, criteria: Json, after: int) -> Iterator[_Stretch]:
        """The matches whose id is above `after`, in stretches of about a full page."""
        stretch = _Stretch()
        # Only an empty page ends the pull: a short one may be the server's silent cap.
        while ids := self._read_page({**criteria, "v1": after}, stretch):
            if ids != sorted(ids) or ids[0] <= after:
                raise FaultcastError(
                    f"{self._source.url} does not page by bug id: the page after bug {after} was "
                    "out of order or did not advance. Export the bugs and use `faultcast import`."
                )
            after = ids[-1]
            if len(stretch.bugs) >= self._source.page_size:
                yield replace(stretch, cursor=str(after + 1))
                stretch = _Stretch()
        yield stretch

    def _read_page(self, query: Json, stretch: _Stretch) -> list[int]:
        """Add a page to `stretch`, and return its ids."""
        try:
            bugs = self._search(query, FIELDS, self._page)
            ids = [bug["id"] for bug in bugs]
        except HttpError as error:
            if not may_be_one_bug(error):
                raise
            ids = [bug["id"] for bug in self._search(query, ("id",), self._page)]
            bugs = self._by_ids(ids, FIELDS, stretch.unreadable)
        stretch.bugs += bugs
        return ids

    def _search(
        self, query: Json, fields: Sequence[str], page: PageSize | None = None
    ) -> list[Json]:
        query = {**query, "order": "bug_id", "include_fields": ",".join(fields)}
        return self._api.entries("/bug", "bugs", query, page)

    def _by_ids(
        self, ids: Sequence[int], fields: Sequence[str], unreadable: dict[str, str]
    ) -> list[Json]:
        def ask(some: Sequence[int]) -> list[Json]:
            return self._search({"id": ",".join(map(str, some)), "limit": len(some)}, fields)

        return list(each_of(ids, ask, self._ids, unreadable))

    def _read_histories(
        self, ids: Sequence[int], unreadable: dict[str, str]
    ) -> dict[int, list[Json]]:
        def ask(some: Sequence[int]) -> list[Json]:
            return self._api.entries(f"/bug/{some[0]}/history", "bugs", {"ids": some[1:]})

        entries = each_of(ids, ask, self._ids, unreadable)
        return {entry["id"]: objects(entry.get("history")) for entry in entries}

    def _with_history(self, stretch: _Stretch) -> Batch:
        """The stretch as records, with resolved times from the history where a bug states none."""
        records, unreadable = {}, stretch.unreadable
        for bug in stretch.bugs:
            try:
                url = f"{self._source.url}/show_bug.cgi?id={bug['id']}"
                records[bug["id"]] = replace(bug_record(bug), url=url)
            except ValueError as error:
                give_up_on(bug["id"], quoted(error), unreadable)
        undated = [key for key, bug in records.items() if bug.resolution and not bug.resolved_at]
        histories = self._read_histories(undated, unreadable)
        vanished = []
        for bug_id in undated:
            if bug_id in histories:
                records[bug_id] = replace(
                    records[bug_id], resolved_at=resolved_at(histories[bug_id])
                )
            elif str(bug_id) not in unreadable:
                vanished.append(records.pop(bug_id))
        return Batch(
            list(records.values()), stretch.cursor, vanished, unreadable, _changes_by_bug(histories)
        )


def _changes_by_bug(histories: Mapping[int, list[Json]]) -> dict[str, list[BugChange]]:
    return {str(key): changes_in(str(key), history) for key, history in histories.items()}


def _criteria(search: Search, *, takes_time_parameters: bool) -> Json:
    """The query of a search. Its first condition is on the id, and each page gives the value."""
    criteria = {"product": search.product, "f1": "bug_id", "o1": "greaterthan"}
    conditions: list[tuple[str, str, datetime]] = []
    for parameter, column, start in (
        ("last_change_time", "delta_ts", search.changed_since),
        ("creation_time", "creation_ts", search.opened_from),
    ):
        if start and takes_time_parameters:
            criteria[parameter] = f"{start:%Y-%m-%dT%H:%M:%SZ}"
        elif start:
            conditions.append((column, "greaterthaneq", start - ZONE_MARGIN))
    if search.opened_before:
        conditions.append(("creation_ts", "lessthan", search.opened_before + ZONE_MARGIN))
    for number, (column, operator, bound) in enumerate(conditions, start=2):
        criteria[f"f{number}"] = column
        criteria[f"o{number}"] = operator
        criteria[f"v{number}"] = f"{bound:%Y-%m-%d %H:%M:%S}"
    if search.label:
        label, name = search.label
        criteria[LABEL_PARAMETERS[label]] = name
    return criteria

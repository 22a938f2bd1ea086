"""What a tracker's connector must offer. A new tracker is one subclass of `Tracker`."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import ClassVar, Literal

from faultcast.connectors.http.client import HttpClient
from faultcast.connectors.records import BugChange, BugRecord

RecordKey = tuple[str, str]  # bug_id, task
ReleaseField = Literal["version", "milestone"]


@dataclass(frozen=True)
class Search:
    """Which bugs of a product to pull. `opened_from` is inclusive and `opened_before` is not."""

    product: str
    changed_since: datetime | None = None
    opened_from: datetime | None = None
    opened_before: datetime | None = None
    label: tuple[ReleaseField, str] | None = None

    def spans(self, bug: BugRecord) -> bool:
        """Whether the bug was opened in the span that is searched."""
        start, end = self.opened_from or datetime.min, self.opened_before or datetime.max
        return start <= bug.opened_at < end


@dataclass(frozen=True)
class Batch:
    """A stretch of a pull.

    A pull can resume from `cursor`: every match before its position (see `Tracker.position`) has
    now been delivered. None means that nothing is left. `vanished` were found, but hidden before
    they could be read in full. `unreadable` gives the server's excuse by bug id. `histories` has
    all changes, by bug id, of the bugs whose history had to be read anyway.
    """

    records: Sequence[BugRecord] = ()
    cursor: str | None = None
    vanished: Sequence[BugRecord] = ()
    unreadable: Mapping[str, str] = field(default_factory=dict)
    histories: Mapping[str, Sequence[BugChange]] = field(default_factory=dict)


@dataclass(frozen=True)
class EventPage:
    """A stretch of a product's changes, which come newest first. Within it the oldest are first.

    All changes later than `reached` have now been delivered, and `cursor` resumes from there. The
    last page has none. Its `reached` is None if the tracker has no earlier changes, and
    `is_cut_short` says that it has some, but will not list them.
    """

    changes: Sequence[BugChange]
    reached: datetime | None
    cursor: str | None = None
    is_cut_short: bool = False


class Tracker(ABC):
    """A connection to one tracker. Every method fails with a `FaultcastError`.

    `ordered_by` names what a pull is sorted by; `key_number` is the number that ends `bug_key`.
    """

    ordered_by: ClassVar[Literal["bug_id", "key_number", "opened_at"]]
    # Which of `histories` and `events` gives the changes of its bugs' fields, if either does.
    history_by: ClassVar[Literal["bug", "event"] | None] = None
    http: HttpClient
    # How many records `locate` is given at a time. An interrupted search loses no more than these.
    located_at_once: ClassVar[int] = 500

    @abstractmethod
    def product(self, name: str) -> str:
        """The tracker's own spelling of a product's name; an error if there is no such product."""

    @abstractmethod
    def labels(self, product: str, label: ReleaseField) -> list[str]:
        """The names of the product's versions or milestones."""

    @abstractmethod
    def pull(self, search: Search, cursor: str | None = None) -> Iterator[Batch]:
        """All matches from `cursor` on. The last batch, and no other, has no cursor."""

    @abstractmethod
    def locate(self, product: str, keys: Collection[RecordKey]) -> dict[RecordKey, str]:
        """The product in which each of these records now lies; hidden ones are left out."""

    def name_held(self, product: str, held: Mapping[str, str]) -> str:
        """The name under which the product's past lies, and which its records bear from now on.

        `held` gives the product of each `task` that was pulled before. Only a connector whose tasks
        are lasting ids of products can tell that one has been renamed.
        """
        return product

    def clock(self) -> datetime:
        """The tracker's time, which is the one that its bugs are stamped with."""
        return self.http.server_time()

    def position(self, cursor: str) -> str:
        """The value of `ordered_by` that a cursor stands at.

        A cursor is that value, then perhaps a space and the server's own token for the next page.
        """
        return cursor.partition(" ")[0]

    def release_dates(
        self, product: str, known: Mapping[str, date] | None = None
    ) -> dict[str, date]:
        """The day on which each release shipped. Planned dates are left out.

        `known` is an earlier answer, which a connector may add to instead of reading all again.
        """
        return {}

    def due_dates(self, product: str) -> dict[str, date]:
        """The day on which each milestone or version that has not shipped is due."""
        return {}

    def histories(self, bug_ids: Sequence[str]) -> Iterator[Mapping[str, Sequence[BugChange]]]:
        """All changes of these bugs, by bug id. One that cannot be read in full is left out."""
        return iter(())

    def events(self, product: str, since: datetime, cursor: str | None) -> Iterator[EventPage]:
        """The changes of all the product's bugs, from now or from `cursor` back to `since`."""
        return iter(())

    def reread(self, product: str, bug_ids: Collection[str]) -> Batch:
        """Another try at bugs that were unreadable, for a connector that reports any."""
        return Batch()

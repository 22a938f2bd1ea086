"""What is known of a release before its stage is judged."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date

from faultcast.models.releases.grouping import Place
from faultcast.models.versions import Maturity, Order

_NO_NUMBER: Order = ((), Maturity.FINAL, ())


def week_number(day: date) -> int:
    """Counts the weeks, Monday to Sunday, since the year 1."""
    return (day.toordinal() - 1) // 7


@dataclass(frozen=True)
class Activity:
    """The bugs reported against a release and the fixes that went into it, by `week_number`.

    Of the reported bugs, some were fixed in that very release, and some only in another.
    """

    reports: Counter[int] = field(default_factory=Counter)
    fixes: Counter[int] = field(default_factory=Counter)
    fixed_in_itself: int = 0
    fixed_elsewhere: int = 0

    def __add__(self, other: "Activity") -> "Activity":
        return Activity(
            self.reports + other.reports,
            self.fixes + other.fixes,
            self.fixed_in_itself + other.fixed_in_itself,
            self.fixed_elsewhere + other.fixed_elsewhere,
        )


@dataclass(frozen=True, eq=False)
class Release:
    """A release that is in a line. `released_on` may be a day that is still to come."""

    name: str
    place: Place
    first_seen_on: date
    released_on: date | None = None
    bugs: int = 0
    activity: Activity = field(default_factory=Activity)

    @property
    def order(self) -> Order:
        return self.place.version.order if self.place.version else _NO_NUMBER

    @property
    def numbers(self) -> tuple[int, ...]:
        return self.place.version.numbers if self.place.version else ()

    @property
    def is_prerelease(self) -> bool:
        return self.place.version is not None and self.place.version.is_prerelease

    @property
    def is_development(self) -> bool:
        """Whether its name says that it is still in the making, as `2.0-SNAPSHOT` does."""
        return (
            self.place.version is not None and self.place.version.maturity == Maturity.DEVELOPMENT
        )

    @property
    def is_wildcard(self) -> bool:
        return self.place.version is not None and self.place.version.is_wildcard

"""A source's releases and their weekly series.

Weeks are numbered from the first Monday of the calendar. An origin is the start of a week: what is
known at origin w is the weeks before w.
"""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Literal

import numpy as np
from scipy import sparse

from faultcast.models.arrays import Bools, Floats, Ints

Quantity = Literal["faults", "severe_faults", "effort_days"]

NEVER = 2**20  # later than any week of the calendar
LIVE_WEEKS = 26
MEMORY_WEEKS = 104  # how far back a rate looks

_VERSION = re.compile(r"[0-9]{1,18}(?:\.[0-9]{1,18})*")


def week_of(day: date) -> int:
    return (day.toordinal() - 1) // 7


def monday_of(week: int) -> date:
    return date.min + timedelta(weeks=int(week))


def version_of(name: str) -> tuple[int, ...] | None:
    """The first dotted number in a name: (10, 2) for "XI 10.2.0 (iOS 10.1)"."""
    found = _VERSION.search(name)
    if not found:
        return None
    parts = [int(part) for part in found[0].split(".")]
    while len(parts) > 1 and parts[-1] == 0:
        parts.pop()
    return tuple(parts)


@dataclass(frozen=True)
class Weekly:
    """Weekly values of many releases. Only the weeks that have one are held."""

    releases: int
    release: Ints
    week: Ints
    value: Floats

    @classmethod
    def of(cls, releases: int, release: Ints, week: Ints, value: Floats) -> "Weekly":
        order = np.lexsort((week, release))
        order = order[value[order] > 0]
        return cls(releases, release[order], week[order], value[order])

    @cached_property
    def _keys(self) -> Ints:
        return self.release * NEVER + self.week

    @cached_property
    def _running(self) -> Floats:
        return np.concatenate([[0.0], self.value.cumsum()])

    @cached_property
    def _by_week(self) -> sparse.csc_array:
        return sparse.csc_array((self.value, (self.release, self.week)), (self.releases, NEVER))

    def _sum_before(self, release: Ints, week: Ints | int) -> Floats:
        return self._running[np.searchsorted(self._keys, release * NEVER + week)]

    def between(self, release: Ints, first: Ints | int, end: Ints | int) -> Floats:
        """Sums from week `first` up to, but without, week `end`. The arguments broadcast."""
        # A difference of running sums carries rounding noise from other releases' weeks.
        return np.round(self._sum_before(release, end) - self._sum_before(release, first), 6)

    def week_reaching(self, release: Ints, amount: Floats) -> Ints:
        """The week in which each release's running sum reached `amount`, which it must have."""
        return self.week[np.searchsorted(self._running, self._sum_before(release, 0) + amount) - 1]

    def until(self, release: int, origin: int) -> Floats:
        """Every week of one release, from its first value, which must be before the origin."""
        held = slice(*np.searchsorted(self._keys, [release * NEVER, release * NEVER + origin]))
        first = self.week[held][0]
        return np.bincount(self.week[held] - first, self.value[held], origin - first).astype(float)

    def last_weeks(self, origin: int, weeks: int) -> sparse.csc_array:
        """A row for each release, and a column for each of the `weeks` before the origin."""
        return self._by_week[:, origin - weeks : origin]


@dataclass(frozen=True)
class History:
    """Arrays have one entry a release.

    `given_start` is the configured or tracker's start, in weeks with a fraction, else `NEVER`.
    `known_until` is the first week that is not wholly known: 0 for a release with gaps.
    `is_product_known` is false where the release was pulled without the rest of its product.
    `has_windows` says that a fault belongs to the release that was current when it was opened.
    """

    names: tuple[str, ...]
    product: Ints
    is_rolling: Bools
    given_start: Floats
    known_until: Ints
    is_product_known: Bools
    has_effort: Bools
    has_windows: bool
    series: dict[Quantity, Weekly]

    @property
    def faults(self) -> Weekly:
        return self.series["faults"]

    @cached_property
    def version_rank(self) -> Ints:
        """Rises with the version number in the name; -1 for a name without one."""
        versions = [version_of(name) for name in self.names]
        ranks = {version: rank for rank, version in enumerate(sorted(filter(None, set(versions))))}
        return np.array([ranks[version] if version else -1 for version in versions], np.int64)

    def monthly_origins(self, last: int) -> list[int]:
        """The first Mondays of months on which some release was live, up to and with `last`."""
        live = np.unique(np.unique(self.faults.week)[:, None] + np.arange(1, LIVE_WEEKS + 1))
        weeks = live[(live >= MEMORY_WEEKS) & (live <= last)].tolist()
        return [week for week in weeks if monday_of(week).day <= 7]

    def is_case(self, release: Ints, origin: int) -> Bools:
        """Whether a forecast from this origin counts in the backtest: the release has a number or
        a given start, 20 faults so far, 5 of them in the last 13 weeks, and 26 known weeks to go.
        """
        return (
            ~self.is_rolling[release]
            & ((self.version_rank[release] >= 0) | (self.given_start[release] < NEVER))
            & (self.faults.between(release, 0, origin) >= 20)
            & (self.faults.between(release, origin - 13, origin) >= 5)
            & (self.known_until[release] >= origin + 26)
        )

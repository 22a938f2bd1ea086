"""Weekly values of many releases, held sparsely. Weeks are numbered as in `models.weeks`."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.gaps import SIDE_WEEKS, filled

NEVER = 2**20  # later than any week of the calendar


def _key(release: Ints | int, week: Ints | int) -> Ints:
    """One number that sorts by release, and then by week."""
    return np.asarray(release * NEVER + week)


@dataclass(frozen=True)
class Weekly:
    """Entries in order of release and week. A week may have several, which add up, or none.

    The sum over any weeks of a release is the difference of two running sums over all entries.
    """

    releases: int
    release: Ints
    week: Ints
    value: Floats

    @classmethod
    def of(cls, releases: int, release: Ints, week: Ints, value: Floats) -> "Weekly":
        """Sorts the entries, and drops those that are zero."""
        order = np.lexsort((value, week, release))
        order = order[value[order] > 0]
        return cls(releases, release[order], week[order], value[order])

    @cached_property
    def _keys(self) -> Ints:
        return _key(self.release, self.week)

    @cached_property
    def _running(self) -> Floats:
        """Item n is the sum of the first n entries."""
        return np.concatenate([[0.0], self.value.cumsum()])

    def _entries_before(self, release: Ints | int, week: Ints | int) -> Ints:
        """How many entries are of an earlier release, or of an earlier week of this one."""
        return np.searchsorted(self._keys, _key(release, week))

    def _sum_before(self, release: Ints, week: Ints | int) -> Floats:
        return self._running[self._entries_before(release, week)]

    def between(self, release: Ints, first: Ints | int, end: Ints | int) -> Floats:
        """Sums from week `first` up to, but without, week `end`. The arguments broadcast."""
        # A difference of running sums carries rounding noise from other releases' weeks.
        return np.round(self._sum_before(release, end) - self._sum_before(release, first), 6)

    def week_reaching(self, release: Ints, amount: Floats) -> Ints:
        """The week in which each release's running sum reached `amount`, which it must have."""
        entries_needed = np.searchsorted(self._running, self._sum_before(release, 0) + amount)
        return self.week[entries_needed - 1]

    def until(self, release: int, origin: int) -> Floats:
        """Every week of one release, from its first value, which must be before the origin."""
        held = slice(self._entries_before(release, 0), self._entries_before(release, origin))
        first = self.week[held][0]
        return np.bincount(self.week[held] - first, self.value[held], origin - first).astype(float)

    def recent(self, releases: Ints, origin: int, weeks: int) -> Floats:
        """A row for each release, and a column for each of the `weeks` before the origin."""
        starts = np.arange(origin - weeks, origin)
        return self.between(releases[:, None], starts, starts + 1)

    def weighted_sums(self, origin: int, weights: Floats) -> Floats:
        """For each release, the sums of its last weeks under each column of `weights`, whose
        first row is for the week just before the origin."""
        weeks_ago = origin - 1 - self.week
        held = np.flatnonzero((weeks_ago >= 0) & (weeks_ago < len(weights)))
        sums = np.zeros((self.releases, weights.shape[1]))
        if len(held):
            release = self.release[held]
            firsts = np.flatnonzero(np.diff(release, prepend=-1))  # each release's first entry
            terms = self.value[held, None] * weights[weeks_ago[held]]
            sums[release[firsts]] = np.add.reduceat(terms, firsts)
        return sums

    def filled(self, missing: "Weekly", known_until: Ints) -> "Weekly":
        """With what the weeks around them suggest in the weeks that have an entry in `missing`."""
        added = []
        for release in np.unique(missing.release).tolist():
            own = missing.week[missing.release == release]
            end = min(own[-1] + 1 + SIDE_WEEKS, max(known_until[release], own[-1] + 1))
            weeks = np.arange(own[0] - SIDE_WEEKS, end)
            seen = self.between(np.array(release), weeks, weeks + 1)
            unseen = filled(seen, np.isin(weeks, own)) - seen
            added.append((np.full(len(weeks), release), weeks, unseen))
        if not added:
            return self
        return self.plus(Weekly.of(self.releases, *map(np.concatenate, zip(*added, strict=True))))

    def plus(self, other: "Weekly") -> "Weekly":
        """The entries of both."""
        places = np.searchsorted(self._keys, other._keys)
        return Weekly(
            self.releases,
            np.insert(self.release, places, other.release),
            np.insert(self.week, places, other.week),
            np.insert(self.value, places, other.value),
        )


@dataclass(frozen=True)
class Withdrawn:
    """What counted for a while, until its bug was closed as a duplicate, as invalid or the like.

    An entry belongs to `week`, and still counted at each origin up to and with `last_origin`.
    """

    releases: int
    release: Ints
    week: Ints
    last_origin: Ints
    value: Floats

    def standing_at(self, origin: int) -> Weekly:
        """The entries that had been reported, and not yet withdrawn, at the origin."""
        stands = (self.week < origin) & (origin <= self.last_origin)
        return Weekly.of(self.releases, self.release[stands], self.week[stands], self.value[stands])

    def standing_after(self, release: Ints, origin: Ints, weeks: int) -> Floats:
        """For each release and origin, what was reported in the `weeks` from the origin on and
        still stood at their end."""
        # Each entry counts for the origins from `first` to `last`. At any origin, the sum is that
        # of the entries whose run has begun, less those whose run has ended.
        first = self.week - weeks + 1
        last = np.minimum(self.week, self.last_origin - weeks)
        value = np.where(first <= last, self.value, 0)
        begun = Weekly.of(self.releases, self.release, first.clip(0), value)
        ended = Weekly.of(self.releases, self.release, last.clip(0), value)
        return begun.between(release, 0, origin + 1) - ended.between(release, 0, origin)

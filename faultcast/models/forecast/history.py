"""All that the forecaster is told of a source: its releases, their series and their dates."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from faultcast.models.arrays import Bools, Floats, Ints
from faultcast.models.forecast.weekly import NEVER, Weekly, Withdrawn
from faultcast.models.gaps import SIDE_WEEKS
from faultcast.models.versions import Version, parse_version
from faultcast.models.weeks import monthly

Quantity = Literal["faults", "severe_faults", "effort_days"]

CASE_FAULTS = 20  # so far, for a release to be a case of the backtest
LIVE_WEEKS = 26  # a release is forecast for this long after its latest fault
MEMORY_WEEKS = 104  # how far back a rate looks


@dataclass(frozen=True)
class NameShapes:
    """What each release's name says of it. A code name says nothing."""

    is_prerelease: Bools  # 2.0-beta1
    is_patch: Bools  # 2.0.3
    is_major: Bools  # 2.0
    is_whole_line: Bools  # 2.1.x, or 2.1

    @classmethod
    def of(cls, versions: list[Version | None]) -> "NameShapes":
        shapes = np.zeros((len(versions), 4), bool)
        for row, version in enumerate(versions):
            if version:
                shapes[row] = (
                    version.is_prerelease,
                    any(version.numbers[2:]),
                    not any(version.numbers[1:]),
                    version.is_wildcard or len(version.numbers) <= 2,
                )
        return cls(*shapes.T)


@dataclass(frozen=True)
class Fixes:
    """The bugs that were fixed in each version, by the week of the fix. The versions are listed
    apart from the releases, since one gets fixes long before it gets a report."""

    names: tuple[str, ...]
    product: Ints
    weekly: Weekly


@dataclass(frozen=True)
class History:
    """All that the forecaster knows of one source.

    Arrays have one entry a release. In a history of lines, a line takes a release's place.
    """

    names: tuple[str, ...]
    product: Ints
    is_rolling: Bools
    is_window: Bools  # it gets the faults that are opened between its start and the next one's
    given_start: Floats  # the configured or tracker's start, in weeks with a fraction, or NEVER
    released_in: Ints  # the week in which it shipped, or NEVER
    known_until: Ints  # the first week that is not wholly known; 0 for a release with gaps
    is_product_known: Bools  # false where it was pulled without the rest of its product
    has_effort: Bools  # whether it has resolved times; if not, its effort is the reporters' alone
    series: dict[Quantity, Weekly]  # under today's labels
    reports: Weekly  # all bugs, faults or not
    fixes: Fixes
    withdrawn: dict[Quantity, Withdrawn] = field(default_factory=dict)
    is_of_lines: bool = False
    missing: Weekly | None = None  # a one for each week that is missing, and that `series` fills in

    @property
    def faults(self) -> Weekly:
        return self.series["faults"]

    def seen_at(self, origin: int, series: Quantity = "faults") -> Weekly:
        """The series as the tracker showed it at the origin, before later bugs were withdrawn.
        Only its weeks before the origin may be read."""
        if series not in self.withdrawn:
            return self.series[series]
        return self.series[series].plus(self.withdrawn[series].standing_at(origin))

    def has_missing(self, release: Ints, first: Ints | int, end: Ints | int) -> Bools:
        """Whether a week from `first` up to `end` is missing. The arguments broadcast."""
        if self.missing is None:
            return np.zeros(np.broadcast(release, first, end).shape, bool)
        return self.missing.between(release, first, end) > 0

    def is_observed(self, release: Ints, origin: Ints | int, weeks: Ints | int) -> Bools:
        """Whether the `weeks` after the origin are known, so that a forecast of them can be scored
        or learnt from. `gaps.is_unspoilt` says why the weeks just before it count too."""
        is_spoilt = self.has_missing(release, origin - SIDE_WEEKS, origin + weeks)
        return (self.known_until[release] >= origin + weeks) & ~is_spoilt

    def in_hindsight(self) -> "History":
        """The faults alone, as if each bug had carried today's label from its first day."""
        return replace(self, series={"faults": self.faults}, withdrawn={})

    def without_dates(self) -> "History":
        return replace(self, released_in=np.full(len(self.names), NEVER))

    @cached_property
    def version_rank(self) -> Ints:
        """Rises with the version in the name; -1 for a name without one."""
        return self._ranks[: len(self.names)]

    @cached_property
    def fix_rank(self) -> Ints:
        """The same for the versions of `fixes`, on the same scale."""
        return self._ranks[len(self.names) :]

    @cached_property
    def _ranks(self) -> Ints:
        versions = [parse_version(name) for name in self.names + self.fixes.names]
        orders = sorted({version.order for version in versions if version})
        ranks = {order: rank for rank, order in enumerate(orders)}
        return np.array([ranks[each.order] if each else -1 for each in versions], np.int64)

    @cached_property
    def name_shapes(self) -> NameShapes:
        return NameShapes.of([parse_version(name) for name in self.names])

    @cached_property
    def _has_digit(self) -> Bools:
        return np.array([any(map(str.isdigit, name)) for name in self.names], bool)

    def monthly_origins(self, last: int) -> list[int]:
        """The first Mondays of months on which some release was live, up to and with `last`."""
        busy = self.faults.week
        if "faults" in self.withdrawn:
            busy = np.concatenate([busy, self.withdrawn["faults"].week])
        live = np.unique(np.unique(busy)[:, None] + np.arange(1, LIVE_WEEKS + 1))
        return monthly(live[(live >= MEMORY_WEEKS) & (live <= last)]).tolist()

    def is_case(self, release: Ints, origin: int, faults: Weekly | None = None) -> Bools:
        """Whether a forecast from this origin counts in the backtest: the release has a number or
        a given start, 20 faults so far, 5 of them in the last 13 weeks, and 26 known weeks to go.
        The `faults` are by default those under today's labels.
        """
        faults = faults or self.faults
        return (
            ~self.is_rolling[release]
            & (self._has_digit[release] | (self.given_start[release] < NEVER))
            & (faults.between(release, 0, origin) >= CASE_FAULTS)
            & (faults.between(release, origin - 13, origin) >= 5)
            & self.is_observed(release, origin, 26)
        )

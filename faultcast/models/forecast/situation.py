"""What was known about each live release at an origin, as the numbers that the regression takes."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from faultcast.models.arrays import Bools, Floats, Ints
from faultcast.models.forecast.history import LIVE_WEEKS, NEVER, History, Series

HALF_LIVES = np.array([1.0, 2.0, 4.0, 8.0, 16.0])
MEMORY_WEEKS = 104
FLOOR = 0.1  # faults a week, added to a rate before its logarithm is taken
FULL_WEIGHT_FAULTS = 10  # in 13 weeks; the many quieter cases would drown out those that matter
USUAL_SPAN_WEEKS = 20.0
USUAL_WINDOW_WEEKS = 26.0

FEATURES = (
    "constant",
    "last_week",  # each of these three: a rate with a shorter or longer memory against the next
    "last_months",
    "last_year",
    "scarcity",  # how far the rate is under one fault a week
    "newer_share",  # of the product's faults of late, on newer releases
    "older_share",  # and on older ones, whose users are yet to come
    "newer_growth",  # how fast the newer releases gain on this one
    "sibling_span",  # how long the product's other releases lasted
    "age",
)

_AGES = np.arange(MEMORY_WEEKS)[::-1, None]
_FADING = (1 - 0.5 ** (1 / HALF_LIVES)) * 0.5 ** (_AGES / HALF_LIVES)


class Kind(IntEnum):
    """Each kind is learnt from its like alone."""

    RELEASE = 0
    ROLLING = 1
    OPEN_WINDOW = 2  # gets all of its product's faults, until the next one starts


@dataclass(frozen=True)
class Situations:
    """One entry for each release and origin. `log_rate` is what the regression corrects."""

    release: Ints
    origin: Ints
    kind: Ints
    features: Floats
    log_rate: dict[Series, Floats]
    weight: Floats
    weeks_left: Floats
    is_closed_window: Bools

    def take(self, rows: Ints | Bools) -> "Situations":
        arrays = {name: value[rows] for name, value in vars(self).items() if name != "log_rate"}
        return Situations(**arrays, log_rate={s: v[rows] for s, v in self.log_rate.items()})

    @staticmethod
    def joined(parts: list["Situations"]) -> "Situations":
        arrays = {
            name: np.concatenate([vars(part)[name] for part in parts])
            for name in vars(parts[0])
            if name != "log_rate"
        }
        rates = {s: np.concatenate([p.log_rate[s] for p in parts]) for s in parts[0].log_rate}
        return Situations(**arrays, log_rate=rates)


class Lineup:
    """The releases that had a fault before an origin. Arrays have one entry for each of them."""

    def __init__(self, history: History, origin: int) -> None:
        totals = history.faults.between(np.arange(len(history.names)), 0, origin)
        self.history = history
        self.origin = origin
        self.release = np.flatnonzero(totals)
        self.total = totals[self.release]
        self.product = history.product[self.release]
        self.is_rolling = history.is_rolling[self.release]
        self.rank = self._rank()

    def week_with(self, share: float) -> Ints:
        """The week by which each release had this share of its faults so far."""
        return self.history.faults.week_reaching(self.release, np.ceil(share * self.total).clip(1))

    def rates(self, series: Series) -> Floats:
        """Weekly averages that fade by `HALF_LIVES`, a column for each."""
        return (self.history.series[series].last_weeks(self.origin, MEMORY_WEEKS) @ _FADING)[
            self.release
        ]

    def in_product(self, values: Floats) -> Floats:
        return _group_sums(self.product, values)[self.product]

    def on_older_and_newer(self, values: Floats) -> tuple[Floats, Floats]:
        """Sums over the older and over the newer releases of each one's product."""
        values = values * ~self.is_rolling[:, None]
        places, place = np.unique(self.product * NEVER + self.rank, return_inverse=True)
        running = np.vstack([np.zeros(values.shape[1]), _group_sums(place, values).cumsum(axis=0)])
        first, end = np.searchsorted(places, [self.product * NEVER, (self.product + 1) * NEVER])
        return running[place] - running[first], running[end] - running[place + 1]

    def _rank(self) -> Ints:
        """Oldest first: by version number, unless code names hold most of the product's faults.
        Then, as with windows, by start, for which the week of the median fault may stand."""
        history = self.history
        version = history.version_rank[self.release]
        start = history.given_start[self.release]
        is_dated = start < (NEVER if history.has_windows else self.origin)
        when = np.where(is_dated, start, self.week_with(0.5))
        votes = np.where(version >= 0, 1, -1) * self.total * ~self.is_rolling
        by_number = (self.in_product(votes[:, None])[:, 0] > 0) & (not history.has_windows)
        rank = np.where(by_number, version, np.unique(when, return_inverse=True)[1])
        for row in np.flatnonzero((rank < 0) & ~self.is_rolling):  # a code name among numbers
            numbered = np.flatnonzero((self.product == self.product[row]) & (version >= 0))
            rank[row] = version[numbered[np.abs(when[numbered] - when[row]).argmin()]]
        return rank.clip(0)


def situations_at(history: History, origin: int) -> Situations:
    """Of the releases that are known up to the origin and had a fault in the 26 weeks before."""
    lineup = Lineup(history, origin)
    own = lineup.rates("faults")
    older, newer = lineup.on_older_and_newer(own)
    is_window = history.has_windows & ~lineup.is_rolling
    is_closed = is_window & (lineup.on_older_and_newer(lineup.total[:, None])[1][:, 0] > 0)
    is_open = is_window & ~is_closed
    kind = np.select([lineup.is_rolling, is_open], [Kind.ROLLING, Kind.OPEN_WINDOW], Kind.RELEASE)

    rates = np.where(is_open[:, None], lineup.in_product(own), own)
    rates = np.where((kind == Kind.RELEASE)[:, None], rates, rates / _memory_used(lineup, is_open))
    logs = np.log(rates + FLOOR)
    inflow = lineup.in_product(own * ~lineup.is_rolling[:, None]) + FLOOR
    lead = np.log1p(newer / (own + FLOOR))
    among_siblings = [
        newer[:, 0] / inflow[:, 0],
        older[:, 2] / inflow[:, 2],
        lead[:, 0] - lead[:, 3],
        _sibling_span(lineup),
        np.log((origin - lineup.week_with(0.25)) / USUAL_SPAN_WEEKS),
    ]
    features = np.column_stack(
        [
            np.ones(len(kind)),
            logs[:, 0] - logs[:, 1],
            logs[:, 3] - logs[:, 1],
            logs[:, 4] - logs[:, 3],
            logs[:, 3].clip(max=0),
            *(column * (kind == Kind.RELEASE) for column in among_siblings),
        ]
    )
    recent = history.faults.between(lineup.release, origin - 13, origin)
    everyone = Situations(
        release=lineup.release,
        origin=np.full(len(kind), origin),
        kind=kind,
        features=features,
        log_rate={s: logs[:, 1] + _log_per_fault(lineup, s, own) for s in history.series},
        weight=((recent + 0.5) / FULL_WEIGHT_FAULTS).clip(max=1),
        weeks_left=_weeks_left(lineup, is_open),
        is_closed_window=is_closed,
    )
    is_live = history.faults.between(lineup.release, origin - LIVE_WEEKS, origin) > 0
    return everyone.take(is_live & (history.known_until[lineup.release] >= origin))


def _group_sums(group: Ints, values: Floats) -> Floats:
    return np.column_stack([np.bincount(group, column) for column in values.T])


def _memory_used(lineup: Lineup, is_open: Bools) -> Floats:
    """The weeks before a line's first fault are not zeros: it may only be pulled since then."""
    first = lineup.week_with(0)
    of_product = np.full(lineup.product.max(initial=0) + 1, NEVER)
    np.minimum.at(of_product, lineup.product, first)
    weeks = lineup.origin - np.where(is_open, of_product[lineup.product], first)
    return 1 - 0.5 ** (weeks.clip(4)[:, None] / HALF_LIVES)


def _sibling_span(lineup: Lineup) -> Floats:
    """The weeks in which the product's other releases had the middle half of their faults, against
    the usual, in logarithms. Recent releases of some size count most."""
    span = np.log((lineup.week_with(0.75) - lineup.week_with(0.25) + 2) / USUAL_SPAN_WEEKS)
    years_ago = (lineup.origin - lineup.week_with(0.5)) / 52
    weight = lineup.total.clip(max=50) * 0.5**years_ago * ~lineup.is_rolling
    own = np.column_stack([weight * span, weight])
    others = lineup.in_product(own) - own
    return others[:, 0] / (others[:, 1] + 10)


def _log_per_fault(lineup: Lineup, series: Series, faults: Floats) -> Floats:
    """Severe faults or effort for each fault of late, drawn towards the product's ratio."""
    if series == "faults":
        return np.zeros(len(faults))
    own = np.column_stack([lineup.rates(series)[:, 3], faults[:, 3]])
    product = lineup.in_product(own)
    usual = (product[:, 0] + FLOOR**2) / (product[:, 1] + FLOOR)
    return np.log((own[:, 0] + usual / 2) / (own[:, 1] + 1 / 2))


def _weeks_left(lineup: Lineup, is_open: Bools) -> Floats:
    """Until an open window closes, if it lasts as long as the product's last five did."""
    starts = lineup.history.given_start[lineup.release]
    left = np.full(len(starts), np.inf)
    for row in np.flatnonzero(is_open):
        earlier = np.unique(starts[(lineup.product == lineup.product[row]) & (starts < NEVER)])
        lengths = np.diff(earlier[-6:])
        length = np.median(lengths) if len(lengths) else USUAL_WINDOW_WEEKS
        age = max(lineup.origin - starts[row], 0)
        left[row] = max(length - age, (age - length) / 2, length / 20)
    return left

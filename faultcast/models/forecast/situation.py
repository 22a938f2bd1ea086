"""What was known about each live release at an origin, as the numbers that the regression takes."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from faultcast.models.arrays import Bools, Floats, Ints
from faultcast.models.forecast.history import LIVE_WEEKS, History, Quantity
from faultcast.models.forecast.lineup import Lineup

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
    "age_if_superseded",  # an old release fades more slowly than one that was replaced at once
    "product_trend",
    "volume",  # how far the rate is over one fault a week
)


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
    log_rate: dict[Quantity, Floats]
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


def situations_at(history: History, origin: int) -> Situations:
    """Of the releases that are known up to the origin and had a fault in the 26 weeks before."""
    lineup = Lineup(history, origin)
    own = lineup.rates("faults")
    older, newer = lineup.on_older_and_newer(own)
    is_window = history.has_windows & ~lineup.is_rolling
    is_closed = is_window & (lineup.on_older_and_newer(lineup.total[:, None])[1][:, 0] > 0)
    is_open = is_window & ~is_closed
    kind = np.select([lineup.is_rolling, is_open], [Kind.ROLLING, Kind.OPEN_WINDOW], Kind.RELEASE)

    logs = np.log(np.where(is_open[:, None], lineup.in_product(own), own) + FLOOR)
    inflow = lineup.in_product(own * ~lineup.is_rolling[:, None]) + FLOOR
    lead = np.log1p(newer / (own + FLOOR))
    newer_share = newer[:, 0] / inflow[:, 0]
    age = np.log((origin - lineup.week_with(0.25)) / USUAL_SPAN_WEEKS)
    among_siblings = [
        newer_share,
        older[:, 2] / inflow[:, 2],
        lead[:, 0] - lead[:, 3],
        _sibling_span(lineup),
        age,
        age * newer_share,
        np.log(inflow[:, 1] / inflow[:, 4]),
        logs[:, 3].clip(0),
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


def _sibling_span(lineup: Lineup) -> Floats:
    """The weeks in which the product's other releases had the middle half of their faults, against
    the usual, in logarithms. Recent releases of some size count most."""
    span = np.log((lineup.week_with(0.75) - lineup.week_with(0.25) + 2) / USUAL_SPAN_WEEKS)
    years_ago = (lineup.origin - lineup.week_with(0.5)) / 52
    weight = lineup.total.clip(max=50) * 0.5**years_ago * ~lineup.is_rolling
    own = np.column_stack([weight * span, weight])
    others = lineup.in_product(own) - own
    return others[:, 0] / (others[:, 1] + 10)


def _log_per_fault(lineup: Lineup, series: Quantity, faults: Floats) -> Floats:
    """Severe faults or effort for each fault of late, drawn towards the product's ratio."""
    if series == "faults":
        return np.zeros(len(faults))
    own = np.column_stack([lineup.rates(series)[:, 3], faults[:, 3]])
    product = lineup.in_product(own)
    usual = (product[:, 0] + FLOOR**2) / (product[:, 1] + FLOOR)
    return np.log((own[:, 0] + usual / 2) / (own[:, 1] + 1 / 2))


def _weeks_left(lineup: Lineup, is_open: Bools) -> Floats:
    """Until an open window closes, if it lasts as long as the product's last five did."""
    left = np.full(len(is_open), np.inf)
    if not is_open.any():
        return left
    starts = lineup.history.given_start[lineup.release]
    order = np.lexsort((starts, lineup.product))
    rows = np.flatnonzero(is_open)
    earlier = np.argsort(order)[rows, None] - np.arange(6)
    windows = order[earlier.clip(0)]
    is_sibling = (earlier >= 0) & (lineup.product[windows] == lineup.product[rows, None])
    lengths = np.where(is_sibling[:, 1:], -np.diff(starts[windows]), np.nan)
    lengths[~is_sibling[:, 1], 0] = USUAL_WINDOW_WEEKS
    length = np.nanmedian(lengths, axis=1).clip(1)
    age = (lineup.origin - starts[rows]).clip(0)
    left[rows] = np.max([length - age, (age - length) / 2, length / 20], axis=0)
    return left

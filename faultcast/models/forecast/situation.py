"""What was known about each live release at an origin, as the numbers that a forecast takes."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from faultcast.models.arrays import Bools, Floats, Ints
from faultcast.models.forecast import windows
from faultcast.models.forecast.features import own, siblings
from faultcast.models.forecast.features.dates import date_features
from faultcast.models.forecast.features.own import Features
from faultcast.models.forecast.features.per_fault import per_fault
from faultcast.models.forecast.history import CASE_FAULTS, LIVE_WEEKS, History, Quantity
from faultcast.models.forecast.lineup import FadingRates, Lineup
from faultcast.models.forecast.weekly import Weekly

# All of these are set by trial.
FULL_WEIGHT_FAULTS = 10  # in 13 weeks; the many quieter cases would drown out those that matter
_EXTRA_FAULTS = 0.5  # so that a case without a recent fault has some weight
_RECENT_SPANS = np.array([4, 13, 26])  # weeks, whose rates a faded release does not exceed
_USERS_TO_COME = 0.25  # the older releases' share of the faults from which a rise may be expected


class Kind(IntEnum):
    """What sort of series is forecast. Each kind is learnt from its like alone."""

    RELEASE = 0
    ROLLING = 1
    OPEN_WINDOW = 2  # gets all of its product's faults, until the next one starts
    CLOSED_WINDOW = 3  # gets no more faults, but the work on its faults goes on


@dataclass(frozen=True)
class FeatureTable:
    """Features side by side: a row for each situation, and a column for each of the `names`."""

    names: tuple[str, ...]
    values: Floats

    @classmethod
    def of(cls, features: Features) -> "FeatureTable":
        return cls(tuple(features), np.column_stack(list(features.values())))

    def __getitem__(self, rows: Ints | Bools) -> "FeatureTable":
        return FeatureTable(self.names, self.values[rows])

    def columns(self, names: tuple[str, ...]) -> Floats:
        return self.values[:, [self.names.index(name) for name in names]]


@dataclass(frozen=True)
class Situations:
    """One entry for each release and origin."""

    release: Ints
    origin: Ints
    kind: Ints
    weight: Floats  # how much it counts as a case to learn from
    is_established: Bools  # whether it has had enough faults to be a case of the backtest
    weeks_left: Floats  # until a window closes; infinite for all else
    features: FeatureTable
    per_fault: dict[Quantity, FeatureTable]  # further features for each series but the faults
    log_rate: dict[Quantity, Floats]  # the recent weekly rate, which a forecast corrects
    highest_rate: dict[Quantity, Floats]  # that a forecast may reach; infinite if it may rise

    def features_for(self, series: Quantity) -> FeatureTable:
        if series not in self.per_fault:
            return self.features
        more = self.per_fault[series]
        values = np.hstack([self.features.values, more.values])
        return FeatureTable(self.features.names + more.names, values)

    def take(self, rows: Ints | Bools) -> "Situations":
        """Those rows of every field."""

        def taken(value: Any) -> Any:
            if isinstance(value, dict):
                return {series: each[rows] for series, each in value.items()}
            return value[rows]

        return Situations(**{name: taken(value) for name, value in vars(self).items()})

    @staticmethod
    def joined(parts: list["Situations"]) -> "Situations":
        """The rows of each part, one part after the other."""

        def join(values: list[Any]) -> Any:
            first = values[0]
            if isinstance(first, dict):
                return {series: join([each[series] for each in values]) for series in first}
            if isinstance(first, FeatureTable):
                return FeatureTable(first.names, np.vstack([each.values for each in values]))
            return np.concatenate(values)

        return Situations(**{name: join([vars(p)[name] for p in parts]) for name in vars(parts[0])})


def situations_at(history: History, origin: int) -> Situations:
    """The situations at one origin.

    Of the releases that are known up to the origin and had a fault in the 26 weeks before.
    """
    lineup = Lineup(history, origin)
    is_live = lineup.faults.between(lineup.release, origin - LIVE_WEEKS, origin) > 0
    is_live &= history.known_until[lineup.release] >= origin

    weeks_left = np.full(len(is_live), np.inf)
    is_window = lineup.is_window & is_live
    weeks_left[is_window] = windows.weeks_left(history, lineup.release[is_window], origin)
    kind = np.select(
        [lineup.is_rolling, weeks_left == 0, is_window],
        [Kind.ROLLING, Kind.CLOSED_WINDOW, Kind.OPEN_WINDOW],
        Kind.RELEASE,
    )
    is_open_window = kind == Kind.OPEN_WINDOW
    rates = _fault_rates(lineup, is_open_window)
    features = _features(lineup, rates, is_live)

    has_faded = _has_faded(lineup, features) & ~is_open_window
    log_rate: dict[Quantity, Floats] = {"faults": own.log_rates(rates).over(4)}
    highest_rate: dict[Quantity, Floats] = {
        "faults": np.where(has_faded, _highest_of_late(lineup, lineup.faults), np.inf)
    }
    # Each other series starts from the faults' rate, times its recent ratio to them.
    ratio_features: dict[Quantity, FeatureTable] = {}
    for series in history.series:
        if series != "faults":
            seen = history.seen_at(origin, series)
            log_ratio, ratios = per_fault(lineup, seen)
            ratio_features[series] = FeatureTable.of(ratios)
            log_rate[series] = log_rate["faults"] + log_ratio
            by_faults = highest_rate["faults"] * np.exp(log_ratio)
            highest_rate[series] = np.maximum(by_faults, _highest_of_late(lineup, seen))

    last_quarter = lineup.faults.between(lineup.release, origin - 13, origin)
    everyone = Situations(
        release=lineup.release,
        origin=np.full(len(kind), origin),
        kind=kind,
        weight=((last_quarter + _EXTRA_FAULTS) / FULL_WEIGHT_FAULTS).clip(max=1),
        is_established=lineup.total >= CASE_FAULTS,
        weeks_left=weeks_left,
        features=FeatureTable.of(features),
        per_fault=ratio_features,
        log_rate=log_rate,
        highest_rate=highest_rate,
    )
    return everyone.take(is_live)


def _fault_rates(lineup: Lineup, is_open_window: Bools) -> FadingRates:
    """Each release's own rates. An open window has its product's, whose faults it all gets."""
    rates = lineup.fault_rates
    if not is_open_window.any():
        return rates
    of_product = lineup.in_product(rates.values)
    return FadingRates(np.where(is_open_window[:, None], of_product, rates.values))


def _features(lineup: Lineup, rates: FadingRates, is_live: Bools) -> Features:
    return (
        own.trend_features(rates)
        | own.life_features(lineup)
        | own.name_features(lineup)
        | own.report_features(lineup)
        | siblings.share_features(lineup)
        | siblings.lifetime_features(lineup)
        | siblings.fix_features(lineup)
        | date_features(lineup, is_live)
    )


def _has_faded(lineup: Lineup, features: Features) -> Bools:
    """Whether a release is past its busy time, with nothing to show that it will rise again.

    Its last quarter is under half of its busiest in the year before, it is not waiting to ship,
    and few of the product's users are still on older releases.
    """
    quarters = lineup.recent_spans(13, 5)
    has_fallen = quarters[:, 0] < quarters.max(axis=1) / 2
    may_rise = (features["is_upcoming"] > 0) | (features["older_share_of_month"] > _USERS_TO_COME)
    return has_fallen & (lineup.is_rolling | ~may_rise)


def _highest_of_late(lineup: Lineup, series: Weekly) -> Floats:
    """The highest of the weekly means of the last 4, 13 and 26 weeks."""
    sums = series.between(lineup.release[:, None], lineup.origin - _RECENT_SPANS, lineup.origin)
    return (sums / _RECENT_SPANS).max(axis=1)

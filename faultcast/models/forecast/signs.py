"""What a release's recent weeks show: its trend, a successor, a week that nobody expected."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.forecaster import Band, Forecaster
from faultcast.models.forecast.history import MEMORY_WEEKS, History
from faultcast.models.forecast.lineup import Lineup

TREND_WEEKS = 12
_LEAST_FAULTS = 5
_LEAST_RATE = 0.1  # a week: with less, the newer releases have no users either
_CLEAR = 1.645  # standard deviations: a level rate is misread one time in ten


def trend_of(weekly: Floats) -> str:
    """The last third of the weeks against the rest, allowing for counts that come in bursts."""
    total = weekly.sum()
    if total < _LEAST_FAULTS:
        return "quiet"
    earlier, recent = np.split(weekly, [len(weekly) * 2 // 3])
    scatter = sum(
        ((part - part.mean()) ** 2).sum() / (part.mean() or 1) for part in (earlier, recent)
    )
    dispersion = max(1.0, scatter / (len(weekly) - 2))
    score = (recent.sum() - total / 3) / np.sqrt(dispersion * total * 2 / 9)
    return "rising" if score > _CLEAR else "falling" if score < -_CLEAR else "level"


def successors(history: History, origin: int, releases: Ints) -> list[str | None]:
    """For a release that is down to half of its peak while newer ones get more reports than it
    does, the busiest of those. Its users have probably left, which says nothing of its quality.
    A window that has closed has a successor in any case."""
    lineup = Lineup(history, origin)
    rates = np.where(lineup.is_rolling, 0, lineup.fault_rates.over(2))
    weeks = lineup.faults.recent(releases, origin, MEMORY_WEEKS)
    months = sliding_window_view(weeks, 4, axis=1).sum(axis=2)
    peak = months.max(axis=1)
    has_fallen = (peak >= 3) & (months[:, -1] <= peak / 2) & ~history.is_rolling[releases]
    found: list[str | None] = []
    for row, fell in zip(np.searchsorted(lineup.release, releases), has_fallen, strict=True):
        is_newer = (lineup.product == lineup.product[row]) & (lineup.rank > lineup.rank[row])
        newer = np.where(is_newer, rates, 0)
        is_overtaken = fell and newer.sum() > max(rates[row], _LEAST_RATE)
        is_explained = is_overtaken or (lineup.is_window[row] and newer.any())
        found.append(history.names[lineup.release[newer.argmax()]] if is_explained else None)
    return found


@dataclass(frozen=True)
class Surprises:
    release: Ints
    faults: Floats
    forecast: Band


def surprises_in(forecaster: Forecaster, week: int, releases: Ints) -> Surprises:
    """Those releases whose faults in that week lay outside the 95 % interval from its start."""
    history = forecaster.history
    then = forecaster.situations(week)
    then = then.take(np.isin(then.release, releases) & history.is_observed(then.release, week, 1))
    band = forecaster.totals(then, (1,)).band[:, 0]
    origin = int(history.known_until.max())
    faults = history.seen_at(origin).between(then.release, week, week + 1)
    # Rounded outwards, or one fault on a quiet release would be news.
    outside = (faults < np.floor(band.bound("lower_95"))) | (
        faults > np.ceil(band.bound("upper_95"))
    )
    return Surprises(then.release[outside], faults[outside], band[outside])

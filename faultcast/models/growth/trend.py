"""The Laplace trend test, and the rule by which growth counts as visible."""

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.models.growth.series import Series

_SIGNIFICANT = 1.645  # one-sided, at 5 %
# A rate that rose before it fell shows a trend only over its later part. Each second look is a
# second chance of a false alarm, so it is taken at 2.5 %. Keys are the share of time left out.
_LOOKS = {0.0: _SIGNIFICANT, 0.25: 1.96, 0.5: 1.96, 0.75: 1.96}


def laplace_factors(series: Series) -> Floats:
    """The factor `u` of the series up to each of its times; NaN where it is undefined.

    Under a constant rate it is standard normal. Negative values mean that faults are thinning out.
    """
    return _factors(series.starts, series.times, series.counts, series.exact)


def trend_of(factor: float) -> str:
    """What a factor says about the fault rate."""
    return "falling" if factor < -_SIGNIFICANT else "rising" if factor > _SIGNIFICANT else "level"


def shows_growth(series: Series) -> bool:
    """Whether the rate falls significantly over the series, or over its last quarters."""
    for share, threshold in _LOOKS.items():
        first = int(np.searchsorted(series.starts, share * series.end))
        if first == len(series.times):
            break
        origin = series.starts[first]
        starts, times = series.starts[first:] - origin, series.times[first:] - origin
        if _factors(starts, times, series.counts[first:], series.exact)[-1] < -threshold:
            return True
    return False


@np.errstate(all="ignore")
def _factors(starts: Floats, times: Floats, counts: Floats, exact: bool) -> Floats:
    starts, times = starts / times[-1:], times / times[-1:]
    if exact:  # the failure that ends an observation is not placed at random within it
        ending = np.minimum(counts, 1)
        faults, hidden = counts.cumsum() - ending, np.zeros(len(times))
        moments = (counts * times).cumsum() - ending * times
    else:  # counting hides the spread within a period; for equal widths this leaves (k² − 1)/12
        faults, hidden = counts.cumsum(), ((times - starts) ** 3).cumsum() / times
        moments = (counts * (starts + times) / 2).cumsum()
    variance = faults * (times**2 - hidden) / 12
    factors = (moments - faults * times / 2) / np.sqrt(variance)
    return np.where(variance > 1e-12 * faults * times**2, factors, np.nan)

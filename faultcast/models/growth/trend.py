"""The Laplace trend test, and the rule by which growth counts as visible."""

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.models.growth.series import Series

_SIGNIFICANT = 1.645  # one-sided, at 5 %
# A rate that rose before it fell shows a trend only over its later part. Each second look is a
# second chance of a false alarm, so it is taken at 2.5 %. Keys are the share of time left out.
_LOOKS = {0.0: _SIGNIFICANT, 0.5: 1.96, 0.75: 1.96}


def laplace_factors(series: Series) -> Floats:
    """The factor `u` of the series up to each of its times; NaN where it is undefined.

    Under a constant rate it is standard normal. Negative values mean that faults are thinning out.
    """
    return _factors(series.starts, series.times, series.counts, series.exact)


def trend_of(factor: float) -> str:
    """What a factor says about the fault rate."""
    return "falling" if factor < -_SIGNIFICANT else "rising" if factor > _SIGNIFICANT else "level"


def shows_growth(series: Series) -> bool:
    """Whether the rate falls significantly over the series, its last half or its last quarter."""
    for share, threshold in _LOOKS.items():
        first = int(np.searchsorted(series.starts, share * series.end))
        if first == len(series.times):
            break
        origin = series.starts[first]
        starts, times = series.starts[first:] - origin, series.times[first:] - origin
        if _factors(starts, times, series.counts[first:], series.exact)[-1] < -threshold:
            return True
    return False


def _factors(starts: Floats, times: Floats, counts: Floats, exact: bool) -> Floats:
    faults = counts.cumsum()
    moments = times if exact else (starts + times) / 2
    # Counting by intervals hides the spread within each; for equal widths this is (k² − 1)/12.
    hidden = 0.0 if exact else ((times - starts) ** 3).cumsum() / times
    variance = faults * (times**2 - hidden) / 12
    defined = variance > 1e-12 * times**2
    excess = (counts * moments).cumsum() - faults * times / 2
    return np.where(defined, excess / np.sqrt(np.where(defined, variance, 1.0)), np.nan)

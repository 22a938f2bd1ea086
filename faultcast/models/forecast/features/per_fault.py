"""How many severe faults, or days of effort, a release has for each of its faults."""

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.models.forecast.features.own import FLOOR, Features
from faultcast.models.forecast.lineup import FadingRates, Lineup
from faultcast.models.forecast.weekly import Weekly

# Both are set by trial.
_DOUBT_RATE = 0.5  # faults a week: with fewer, the product's ratio counts more than the release's
_DOUBT_FAULTS = 5.0  # the same for a whole life


def per_fault(lineup: Lineup, series: Weekly) -> tuple[Floats, Features]:
    """The logarithm of the recent ratio, and features that set other ratios against it. A release
    whose effort so far is low for its faults has work still to come."""
    own, faults = lineup.rates(series), lineup.fault_rates
    product = FadingRates(lineup.in_product(own.values))
    product_faults = FadingRates(lineup.in_product(faults.values))
    usual = (product.over(16) + FLOOR**2) / (product_faults.over(16) + FLOOR)

    def drawn_to_usual(amount: Floats, of_faults: Floats, doubt: float) -> Floats:
        """ln(amount / faults), as if `doubt` more faults had come at the product's ratio."""
        return np.log((amount + usual * doubt) / (of_faults + doubt))

    recent = drawn_to_usual(own.over(8), faults.over(8), _DOUBT_RATE)
    latest = drawn_to_usual(own.over(2), faults.over(2), _DOUBT_RATE)
    so_far = series.between(lineup.release, 0, lineup.origin)
    return recent, {
        "per_fault_of_product": np.log(usual) - recent,
        "per_fault_of_late": latest - recent,
        "per_fault_so_far": drawn_to_usual(so_far, lineup.total, _DOUBT_FAULTS) - recent,
    }

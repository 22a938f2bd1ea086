"""Forecasts of counts with their 80 % intervals, and how they are scored against what came."""

from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Bools, Floats, Ints


def log_error(forecast: Floats, actual: Floats) -> Floats:
    """|ln(1 + forecast) − ln(1 + actual)|: 0.1 is a miss by about a tenth."""
    return np.abs(np.log1p(forecast) - np.log1p(actual))


@dataclass(frozen=True)
class CountForecast:
    """Medians, and the ends of their 80 % intervals. The fields are named as the columns are."""

    median: Floats
    lower_80: Floats
    upper_80: Floats

    def take(self, rows: Bools | Ints | slice) -> "CountForecast":
        return CountForecast(self.median[rows], self.lower_80[rows], self.upper_80[rows])

    def whole(self, most: Floats | float = np.inf) -> "CountForecast":
        """In whole numbers, from zero to `most`."""
        ends = (self.median, self.lower_80, self.upper_80)
        return CountForecast(*(np.round(values.clip(0, most)) for values in ends))

    def holds(self, actual: Floats) -> Bools:
        return (self.lower_80 <= actual) & (actual <= self.upper_80)

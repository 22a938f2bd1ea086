"""When a date window closes: it gets its product's faults until the next one starts."""

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.history import History

USUAL_WINDOW_WEEKS = 26.0  # assumed of a product's first window


def weeks_left(history: History, windows: Ints, origin: int) -> Floats:
    """The weeks from the origin until each window closes; zero for one that has.

    Once its successor has started, with a fault or without, that start is its end. Until then it
    is taken to last as long as the product's last five did.
    """
    left = np.zeros(len(windows))
    for row, window in enumerate(windows):
        own_start = history.given_start[window]
        is_sibling = history.is_window & (history.product == history.product[window])
        starts = np.unique(history.given_start[is_sibling])
        next_start = starts[starts > own_start].min(initial=np.inf)
        # On a live night, the days since the origin are known too.
        is_live_night = history.known_until[window] == origin
        if next_start <= origin or (is_live_night and next_start < origin + 1):
            left[row] = max(0.0, next_start - origin)
        else:
            left[row] = _expected_rest(np.diff(starts[starts <= own_start]), origin - own_start)
    return left


def _expected_rest(earlier_lengths: Floats, age: float) -> float:
    """The rest of the usual length. A window that is overdue is given half of its delay again, and
    any has a twentieth of the length to go. Both shares are set by trial."""
    length = USUAL_WINDOW_WEEKS
    if len(earlier_lengths):
        length = max(1.0, float(np.median(earlier_lengths[-5:])))
    age = max(0.0, age)
    return max(length - age, (age - length) / 2, length / 20)

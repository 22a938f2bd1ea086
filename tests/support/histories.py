"""Weekly counts of made-up projects, for the forecaster."""

import numpy as np

from faultcast.models.forecast.history import Fixes, History
from faultcast.models.forecast.weekly import NEVER, Weekly
from faultcast.models.weeks import week_of
from tests.support.warehouses import MONDAY

FIRST = week_of(MONDAY.date())


def history_of(counts, *, starts=None, product=None, shipped=(), has_windows=False, **fields):
    """`counts` gives each release's faults in the weeks from `FIRST` on."""
    grid = np.array(list(counts.values()), float)
    release, week = np.nonzero(grid)
    size = len(counts)
    faults = Weekly.of(size, release, week + FIRST, grid[release, week])
    usual = {
        "names": tuple(counts),
        "product": np.array(product or [0] * size),
        "is_rolling": np.array([name == "trunk" for name in counts]),
        "given_start": np.array([FIRST + starts[n] if starts else NEVER for n in counts], float),
        "known_until": np.full(size, FIRST + grid.shape[1]),
        "is_product_known": np.ones(size, bool),
        "has_effort": np.ones(size, bool),
        "is_window": np.full(size, has_windows),
        "released_in": np.array([FIRST + shipped[n] if n in shipped else NEVER for n in counts]),
        "series": {"faults": faults},
        "reports": faults,
        "fixes": Fixes((), np.zeros(0, int), Weekly.of(0, *np.zeros((3, 0), int))),
    }
    return History(**usual | fields)


def release_train(releases, weeks_apart, rate, seed=0):
    """Each release has its own level rate, in bursts, and loses its users to the next in weeks."""
    rng = np.random.default_rng(seed)
    starts = np.cumsum(weeks_apart * rng.uniform(0.7, 1.3, releases)).astype(int)
    starts -= starts[0]
    weeks = np.arange(starts[-1] + weeks_apart // 2)
    counts = {}
    for number, (start, end) in enumerate(zip(starts, [*starts[1:], weeks[-1]], strict=True)):
        users = (weeks >= start) * np.exp(-(weeks - end).clip(0) / 4)
        bursts = rng.gamma(5, 1 / 5, len(weeks))
        counts[f"1.{number}"] = rng.poisson(rate * rng.lognormal(0, 0.4) * users * bursts)
    return counts

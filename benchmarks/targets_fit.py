"""Fits the constants of faultcast/models/targets/constants.py.

The loss is the quantile loss in ln(1 + count) of the general forecast, before it is adapted to a
product. Each tracker and horizon adds the logarithm of its own sum, so that none outweighs another.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from benchmarks.public_sets import family_of
from faultcast.models.arrays import Floats
from faultcast.models.scoring import TrackRecord, record_of
from faultcast.models.targets.constants import Constants, Reach, Weights
from faultcast.models.targets.forecast import Signs, count_of, distance, weighted
from faultcast.models.targets.replay import Replay, replay_targets
from faultcast.models.targets.stays import TargetHistory

Trackers = Mapping[str, Sequence[TargetHistory]]  # each one's products

_HORIZONS = (4, 13, 26)
_NEUTRAL_WEIGHTS = (0.0, 0.0, 0.5, 0.5, 0.5, 0.0)
_NEUTRAL_REACH = (1.0, 1.0)
_RIDGE = 0.03  # holds the weights, all but the level, near the neutral ones: trackers are few


@dataclass(frozen=True)
class _Cases:
    """One tracker's cases at one horizon."""

    terms: dict[str, Floats]
    open_now: Floats
    actual: Floats

    @classmethod
    def of(cls, replays: list[Replay], weeks: int) -> "_Cases":
        rows = np.concatenate([replay.is_case(weeks) for replay in replays])
        signs = Signs.joined([replay.signs for replay in replays])
        return cls(
            {name: values[rows] for name, values in signs.terms(weeks).items()},
            signs.open_now[rows],
            np.concatenate([replay.actuals(weeks) for replay in replays])[rows],
        )

    def loss(self, log_odds: Floats, level: float) -> float:
        misses = np.log1p(self.actual) - np.log1p(count_of(log_odds, self.open_now))
        return float(np.log(np.maximum(level * misses, (level - 1) * misses).sum()))


def fit(trackers: Trackers) -> Constants:
    """Chooses the weights for the medians, and then the reach of each end."""
    replayed = [replays for products in trackers.values() if (replays := _replays(products))]
    groups = [_Cases.of(replays, weeks) for replays in replayed for weeks in _HORIZONS]
    groups = [cases for cases in groups if len(cases.actual)]

    def loss_of_medians(values: Floats) -> float:
        losses = [cases.loss(weighted(cases.terms, Weights(*values)), 0.5) for cases in groups]
        return sum(losses) + _RIDGE * np.sum((values - _NEUTRAL_WEIGHTS)[1:] ** 2)

    weights = Weights(*_minimum(loss_of_medians, _NEUTRAL_WEIGHTS))
    centres = [weighted(cases.terms, weights) for cases in groups]

    def best_reach(side: int, level: float) -> Reach:
        def loss(values: Floats) -> float:
            total = 0.0
            for cases, centre in zip(groups, centres, strict=True):
                away = distance(Reach(*values), centre, cases.open_now)
                total += cases.loss(centre + side * away, level)
            return total

        return Reach(*map(abs, _minimum(loss, _NEUTRAL_REACH)))

    return Constants(weights, below=best_reach(-1, 0.1), above=best_reach(1, 0.9))


def records_left_out(
    trackers: Trackers, horizons: Sequence[int], family: Callable[[str], str] = family_of
) -> dict[tuple[str, int], TrackRecord | None]:
    """Each tracker's record at each horizon, on constants that were fitted without its family."""
    records = {}
    for name, products in trackers.items():
        others = {other: each for other, each in trackers.items() if family(other) != family(name)}
        constants = fit(others)
        replays = [replace(replay, constants=constants) for replay in _replays(products)]
        for weeks in horizons:
            records[name, weeks] = record_of(replay.cases(weeks) for replay in replays)
    return records


def _replays(products: Sequence[TargetHistory]) -> list[Replay]:
    return [replay for replay in map(replay_targets, products) if isinstance(replay, Replay)]


def _minimum(loss: Callable[[Floats], float], start: tuple[float, ...]) -> list[float]:
    found = minimize(loss, start, method="L-BFGS-B", options={"eps": 1e-3, "ftol": 1e-7})
    return np.round(found.x, 2).tolist()

"""Fits the constants of faultcast/models/backlog/constants.py.

The loss is the quantile loss in ln(1 + count). Each tracker, horizon and measure adds the logarithm
of its own sum, so that none outweighs another.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.optimize import minimize

from benchmarks.public_sets import family_of
from faultcast.models.arrays import Bools, Floats, Ints
from faultcast.models.backlog.constants import Centre, Constants, Memory, Reach
from faultcast.models.backlog.forecast import Expected, Measure
from faultcast.models.backlog.replay import Replay, replay_lines, replay_product
from faultcast.models.forecast.forecaster import HORIZONS
from faultcast.tasks.forecast.backlog.inputs import ProductBacklogs

_LEVELS = {"median": 0.5, "lower_80": 0.1, "upper_80": 0.9}
_HAZARD_HALF_LIVES = ((8,), (16,), (6, 20), (4, 52))
_NEUTRAL_CENTRE = (1.0, 0.0)
_NEUTRAL_REACH = (0.5, 1.0, 0.5, 0.5, 1.0, 0.0)


@dataclass(frozen=True)
class Backlogs:
    """A tracker's products, each with its lines."""

    products: list[ProductBacklogs]

    def replays(self, unit: str, constants: Constants) -> list[Replay]:
        """Those of the `unit`, "products" or "lines", that have a case."""
        if unit == "products":
            found = [
                replay_product(each.whole.turnover, each.whole.faults, constants)
                for each in self.products
            ]
        else:
            found = [
                replay
                for each in self.products
                for lines in [[(line.turnover, line.faults) for line in each.lines]]
                for replay in replay_lines(each.whole.turnover, lines, constants)
            ]
        return [replay for replay in found if len(replay.origins) > 1]


@dataclass(frozen=True)
class _Cases:
    """All trackers' cases at one horizon."""

    tracker: Ints
    expected: Expected
    actuals: dict[Measure, Floats]

    @classmethod
    def of(cls, replays: list[list[Replay]], weeks: int) -> "_Cases":
        numbered = [(number, replay) for number, each in enumerate(replays) for replay in each]
        is_case = np.concatenate([replay.is_case(weeks) for _, replay in numbered])

        def joined(parts: list[Floats]) -> Floats:
            return np.concatenate(parts)[is_case]

        expected = [replay.pace.carried_on(weeks) for _, replay in numbered]
        actuals = [replay.actuals(weeks) for _, replay in numbered]
        arrays = [field.name for field in fields(Expected) if field.name != "weeks"]
        return cls(
            np.concatenate([np.full(len(replay.origins), n) for n, replay in numbered])[is_case],
            Expected(weeks, *(joined([getattr(e, name) for e in expected]) for name in arrays)),
            {measure: joined([each[measure] for each in actuals]) for measure in actuals[0]},
        )

    def loss(self, constants: Constants, end: str, is_seen: Bools) -> float:
        level, total = _LEVELS[end], 0.0
        for measure, interval in self.expected.intervals(constants).items():
            misses = np.log1p(self.actuals[measure]) - np.log1p(getattr(interval, end).clip(0))
            losses = np.maximum(level * misses, (level - 1) * misses)
            by_tracker = np.bincount(self.tracker, losses, len(is_seen))[is_seen]
            total += np.log(by_tracker[by_tracker > 0]).sum()
        return total


class Fitter:
    """Chooses the half-lives and the centre for the medians, and then the reach of each end."""

    def __init__(self, trackers: dict[str, Backlogs], unit: str, start: Constants) -> None:
        self._names = list(trackers)
        self._start = start
        self._cases: dict[Memory, list[_Cases]] = {}
        for hazards in _HAZARD_HALF_LIVES:
            memory = replace(start.memory, hazard_half_lives=hazards)
            replays = [
                each.replays(unit, replace(start, memory=memory)) for each in trackers.values()
            ]
            self._cases[memory] = [_Cases.of(replays, weeks) for weeks in HORIZONS]

    def fit(self, without: str | None = None) -> Constants:
        is_seen = np.array([family_of(name) != without for name in self._names])

        def loss(constants: Constants, end: str) -> float:
            return sum(each.loss(constants, end, is_seen) for each in self._cases[constants.memory])

        def with_best_centre(memory: Memory) -> Constants:
            def with_centre(values: Floats) -> Constants:
                return replace(self._start, memory=memory, centre=Centre(*values.tolist()))

            return with_centre(_minimum(lambda x: loss(with_centre(x), "median"), _NEUTRAL_CENTRE))

        best = min(map(with_best_centre, self._cases), key=lambda each: loss(each, "median"))
        below = _minimum(lambda x: loss(replace(best, below=Reach(*x)), "lower_80"), _NEUTRAL_REACH)
        above = _minimum(lambda x: loss(replace(best, above=Reach(*x)), "upper_80"), _NEUTRAL_REACH)
        return replace(best, below=Reach(*below.tolist()), above=Reach(*above.tolist()))


def _minimum(loss: Callable[[Floats], float], start: tuple[float, ...]) -> Floats:
    found = minimize(loss, start, method="L-BFGS-B", options={"eps": 1e-3, "ftol": 1e-5})
    return np.round(found.x, 2)

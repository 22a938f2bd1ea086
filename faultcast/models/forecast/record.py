"""How a source's past forecasts had fared by an origin, and the intervals that follow from it."""

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.adaptation import Adaptation
from faultcast.models.forecast.bands import BOUNDS
from faultcast.models.forecast.calibration import PastErrors, widened
from faultcast.models.forecast.knots import KNOTS
from faultcast.models.forecast.situation import Kind, Situations

# All of these are set by trial.
MOST_CASES = 3000  # more past errors do not sharpen an interval
HALF_LIFE_WEEKS = 156  # of a past error's weight
UNLIKE_WEIGHT = 0.1  # of a small release's error for an established one, and the reverse
LEAST_CASES = 20  # with fewer past cases, or with cases of fewer releases, it is uncalibrated
LEAST_RELEASES = 3


class ErrorRecord:
    """The errors of a source's past forecasts, which set the intervals of new ones.

    For `now`, some situations of one origin that are all of the adaptation's kind.
    """

    def __init__(self, adaptation: Adaptation, now: Situations) -> None:
        self._adaptation = adaptation
        self._past = adaptation.cases
        self._now = now
        self._origin = int(now.origin[0])
        self._seen = adaptation.history.seen_at(self._origin, adaptation.series)
        self._difficulties = adaptation.difficulties(now)
        cases_so_far = np.flatnonzero(self._past.origin <= self._origin)
        self._has_few_releases = not self._is_varied(cases_so_far)

    def cases(self, weeks: int) -> Ints:
        """The past cases whose next `weeks` were known; if there are very many, the latest."""
        return np.flatnonzero(self._adaptation.has_ended(weeks, self._origin))[-MOST_CASES:]

    def is_enough(self, weeks: int) -> bool:
        """Whether the source's own past, more than other trackers', sets the intervals."""
        cases = self.cases(weeks)
        return self._is_varied(cases) and bool(self._past.weight[cases].sum() >= LEAST_CASES)

    def offsets(self, first: int, end: int, past_medians: Floats, medians: Floats) -> Floats:
        """What takes `medians`, a row for each situation, to their bounds.

        They are forecasts of the weeks from `first` to `end`, which is one of the `KNOTS`.
        `past_medians` are the forecasts of the same weeks for each of the adaptation's cases.
        """
        past, cases, knot = self._past, self.cases(end), KNOTS.index(end)
        origin = past.origin[cases]
        forecasts = past_medians[cases]
        actuals = self._seen.between(past.release[cases], origin + first, origin + end)
        difficulties = self._adaptation.past_difficulties[cases, knot]
        weights = past.weight[cases] * 0.5 ** ((self._origin - origin) / HALF_LIFE_WEEKS)
        # The horizon of a total whose weeks are as far ahead as these, on average.
        weeks_ahead = first + end

        offsets = np.zeros((*medians.shape, len(BOUNDS)))
        for is_established in set(self._now.is_established.tolist()):
            rows = self._now.is_established == is_established
            likeness = np.where(past.is_established[cases] == is_established, 1, UNLIKE_WEIGHT)
            errors = PastErrors.of(
                forecasts, actuals, difficulties, weights * likeness, weeks_ahead
            )
            offsets[rows] = errors.offsets(medians[rows], self._difficulties[rows, knot, None])
        return widened(offsets, medians, weeks_ahead) if self._has_few_releases else offsets

    def _is_varied(self, cases: Ints) -> bool:
        """Whether the cases are of enough releases. One release's own past cannot show how
        releases end, but a rolling line's can show all there is."""
        releases = np.count_nonzero(np.bincount(self._past.release[cases]))
        return self._adaptation.kind == Kind.ROLLING or bool(releases >= LEAST_RELEASES)

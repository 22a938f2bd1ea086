"""Adapts what was learnt from other trackers to one source, month by month.

A first guess comes from the `Experience`. A ridge regression on the same features then learns how
the guesses missed on this source. At each origin it has seen only the cases whose horizon had
ended by then, so the medians of past cases are true forecasts, and their errors are true errors.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.special import expit

from faultcast.models.arrays import Bools, Floats
from faultcast.models.forecast.history import History, Quantity
from faultcast.models.forecast.knots import KNOTS, SUMMED_FROM, totals_from
from faultcast.models.forecast.network import Network
from faultcast.models.forecast.situation import Kind, Situations
from faultcast.models.forecast.weekly import NEVER

PULL = 100.0  # how firmly a feature's coefficient is held to zero, in cases
LEVEL_PULL = 30.0  # the same for the constant
SMOOTHING = 0.6  # errors well under this are squared, and those well over it count by their size
SHORTER_WEIGHT = 0.5  # of a case of which only a shorter horizon is known yet
WORK_LAG_WEEKS = 4  # for how long the work on a window's faults is taken to outlast it

_STEADY_KINDS = (Kind.ROLLING, Kind.OPEN_WINDOW)
_TREND = ("last_week", "last_month", "last_quarter", "last_half_year", "last_year")
# These, and the trend, may tell otherwise once newer releases have taken over.
_LIFE = (
    *("rate", "faults_so_far", "age", "age_of_last_tenth", "weeks_since_last_fault"),
    *("share_of_peak", "is_prerelease", "is_patch", "is_major", "is_whole_line"),
)
_STEADY_MEMORY = np.array([0.0, 0.4, 0.8, 1.0, 1.0])  # at each knot: 0 is a month, 1 a quarter


class Adaptation:
    """Median forecasts of one series, for one kind of release. `cases` are those to learn from,
    in order of origin."""

    def __init__(
        self, history: History, network: Network, series: Quantity, kind: Kind, cases: Situations
    ) -> None:
        self.history = history
        self.series = series
        self.kind = kind
        self.cases = cases
        self._network = network
        self._origins, self._firsts = np.unique(cases.origin, return_index=True)
        guesses, inputs = self._guesses(cases)
        self._coefficients = list(self._learn(guesses, inputs))
        self.past_medians = self._corrected(cases, guesses, inputs)
        self.past_difficulties = self.difficulties(cases)

    def medians(self, now: Situations) -> Floats:
        """The totals up to each of the `KNOTS`, a column for each."""
        return self._corrected(now, *self._guesses(now))

    def difficulties(self, now: Situations) -> Floats:
        """How large the errors tend to be against the default's, a column for each knot."""
        if self.kind in _STEADY_KINDS:
            return np.ones((len(now.release), len(KNOTS)))
        return self._network.difficulties(self._standardised(now))

    def has_ended(self, weeks: int, origin: int) -> Bools:
        """Whether the `weeks` after each case were known at the origin."""
        known_until = self.history.known_until[self.cases.release].clip(max=origin)
        return self.cases.origin + weeks <= known_until

    def _standardised(self, now: Situations) -> Floats:
        values = now.features_for(self.series).columns(self._network.features)
        return self._network.standardised(values)

    def _guesses(self, now: Situations) -> tuple[Floats, Floats]:
        """The logarithms of the first guesses, and the inputs of the regression."""
        inputs = self._standardised(now)
        if self.kind in _STEADY_KINDS:
            # A rolling line, or a product between two window dates, keeps its recent rate.
            quarter, month = now.features.columns(("last_quarter", "last_month")).T
            corrections = (quarter - month)[:, None] * _STEADY_MEMORY
            inputs = inputs[:, np.isin(self._network.features, _TREND)]
        else:
            corrections = self._network.corrections(inputs)
            overtaken = inputs[:, self._network.features.index("newer_share"), None]
            own = inputs[:, np.isin(self._network.features, _TREND + _LIFE)]
            inputs = np.hstack([inputs, own * overtaken / 2])
        guesses = now.log_rate[self.series][:, None] + np.log(self._exposure(now)) + corrections
        return guesses, np.column_stack([np.ones(len(inputs)), inputs])

    def _exposure(self, now: Situations) -> Floats:
        """The weeks of each knot's sum in which the series goes on."""
        weeks = np.full(len(now.release), np.inf)
        if self.kind == Kind.OPEN_WINDOW:
            weeks = now.weeks_left + (WORK_LAG_WEEKS if self.series == "effort_days" else 0)
        return (np.minimum(weeks[:, None], KNOTS) - SUMMED_FROM).clip(1e-9)

    def _evidence(self, guesses: Floats, inputs: Floats, knot: int) -> Floats:
        """Entry n holds the normal equations of the first n origins' cases, with the right side as
        the last column. They are those of one reweighted Gauss-Newton step from no correction,
        towards the least |ln(1 + median) − ln(1 + count)| at one knot."""
        errors = np.log1p(self._outcomes(SUMMED_FROM[knot], KNOTS[knot])) - np.logaddexp(0, guesses)
        weights = self.cases.weight / np.hypot(errors, SMOOTHING)
        weights[~self.has_ended(KNOTS[knot], NEVER)] = 0
        slopes = inputs * expit(guesses)[:, None]
        weighted = slopes * weights[:, None]
        both_sides = np.column_stack([slopes, errors])
        sums = np.zeros((len(self._origins) + 1, slopes.shape[1], both_sides.shape[1]))
        for seen, (first, end) in enumerate(pairwise([*self._firsts, len(errors)])):
            sums[seen + 1] = sums[seen] + weighted[first:end].T @ both_sides[first:end]
        return sums

    def _learn(self, guesses: Floats, inputs: Floats) -> Iterator[Floats]:
        """For each knot, the coefficients as they stood before the first origin and at each.

        Cases that were too recent for the knot's horizon to have ended stand in with the next
        shorter one, at less weight.
        """
        pulls = np.diag([LEVEL_PULL] + [PULL] * (inputs.shape[1] - 1))
        origins = np.concatenate([[0], self._origins])
        ended = [np.searchsorted(self._origins + weeks, origins, "right") for weeks in KNOTS]
        shorter = None
        for knot in range(len(KNOTS)):
            evidence = self._evidence(guesses[:, knot], inputs, knot)
            sums = evidence[ended[knot]]
            if shorter is not None:
                sums += SHORTER_WEIGHT * (shorter[ended[knot - 1]] - shorter[ended[knot]])
            squares, products = sums[..., :-1], sums[..., -1:]
            yield np.linalg.solve(squares + pulls, products)[..., 0].astype(float)
            shorter = evidence

    def _outcomes(self, first: int, end: int) -> Floats:
        """What came from week `first` to `end` after each case, as the tracker then showed it."""
        release, origin, weeks = self.cases.release, self.cases.origin + first, end - first
        came = self.history.series[self.series].between(release, origin, origin + weeks)
        if withdrawn := self.history.withdrawn.get(self.series):
            came += withdrawn.standing_after(release, origin, weeks)
        return came

    def _corrected(self, now: Situations, guesses: Floats, inputs: Floats) -> Floats:
        """The totals under the latest month's coefficients, held to the highest rate allowed."""
        logs = guesses.copy()
        latest = np.searchsorted(self._origins, now.origin, "right")
        for knot, coefficients in enumerate(self._coefficients):
            logs[:, knot] += (inputs * coefficients[latest]).sum(axis=1)
        totals = totals_from(np.exp(logs))
        steps = np.diff(totals, axis=1, prepend=0)
        highest_steps = now.highest_rate[self.series][:, None] * np.diff(KNOTS, prepend=0)
        return np.minimum(steps, highest_steps).cumsum(axis=1)

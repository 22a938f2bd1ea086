"""Adapts what was learnt from other trackers to one source, month by month.

A first guess comes from the `Experience`. A ridge regression on the same features then learns how
the guesses missed on this source. At each origin it has seen only the cases whose horizon had
ended by then, so the medians of past cases are true forecasts, and their errors are true errors.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import expit

from faultcast.models.arrays import Bools, Floats, Ints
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
_STEADY_MEMORY = np.array([0.0, 0.4, 0.8, 1.0, 1.0])  # at each knot: 0 is a month, 1 a quarter


@dataclass(frozen=True)
class _Evidence:
    """The two sides of a regression's equations. Entry n sums the cases of the first n origins."""

    squares: Floats
    products: Floats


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
        self._learnt = [
            self._evidence(guesses[:, knot], inputs, knot) for knot in range(len(KNOTS))
        ]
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
        guesses = now.log_rate[self.series][:, None] + np.log(self._exposure(now)) + corrections
        return guesses, np.column_stack([np.ones(len(inputs)), inputs])

    def _exposure(self, now: Situations) -> Floats:
        """The weeks of each knot's sum in which the series goes on."""
        weeks = np.full(len(now.release), np.inf)
        if self.kind == Kind.OPEN_WINDOW:
            weeks = now.weeks_left + (WORK_LAG_WEEKS if self.series == "effort_days" else 0)
        return (np.minimum(weeks[:, None], KNOTS) - SUMMED_FROM).clip(1e-9)

    def _evidence(self, guesses: Floats, inputs: Floats, knot: int) -> "_Evidence":
        """The sums of one reweighted Gauss-Newton step from no correction, towards the least
        |ln(1 + median) − ln(1 + count)| at one knot."""
        errors = np.log1p(self._outcomes(SUMMED_FROM[knot], KNOTS[knot])) - np.logaddexp(0, guesses)
        weights = self.cases.weight / np.hypot(errors, SMOOTHING)
        weights[~self.has_ended(KNOTS[knot], NEVER)] = 0
        slopes = inputs * expit(guesses)[:, None]
        weighted = slopes * weights[:, None]
        size = inputs.shape[1]
        squares = np.zeros((len(self._origins) + 1, size, size))
        products = np.zeros((len(self._origins) + 1, size, 1))
        for seen, (first, end) in enumerate(pairwise([*self._firsts, len(errors)])):
            squares[seen + 1] = squares[seen] + weighted[first:end].T @ slopes[first:end]
            products[seen + 1] = products[seen] + weighted[first:end].T @ errors[first:end, None]
        return _Evidence(squares, products)

    def _coefficients(self, knot: int, origins: Ints) -> Floats:
        """A row for each origin. Cases that were too recent for the knot's horizon to have ended
        stand in with the next shorter one, at less weight."""

        def sums(evidence: _Evidence, weeks: int) -> tuple[Floats, Floats]:
            seen = np.searchsorted(self._origins + weeks, origins, "right")
            return evidence.squares[seen], evidence.products[seen]

        squares, products = sums(self._learnt[knot], KNOTS[knot])
        if knot > 0:
            shorter = self._learnt[knot - 1]
            all_squares, all_products = sums(shorter, KNOTS[knot - 1])
            old_squares, old_products = sums(shorter, KNOTS[knot])
            squares = squares + SHORTER_WEIGHT * (all_squares - old_squares)
            products = products + SHORTER_WEIGHT * (all_products - old_products)
        pulls = np.diag([LEVEL_PULL] + [PULL] * (squares.shape[1] - 1))
        return np.linalg.solve(squares + pulls, products)[..., 0]

    def _outcomes(self, first: int, end: int) -> Floats:
        """What came from week `first` to `end` after each case, as the tracker then showed it."""
        release, origin, weeks = self.cases.release, self.cases.origin + first, end - first
        came = self.history.series[self.series].between(release, origin, origin + weeks)
        if withdrawn := self.history.withdrawn.get(self.series):
            came += withdrawn.standing_after(release, origin, weeks)
        return came

    def _corrected(self, now: Situations, guesses: Floats, inputs: Floats) -> Floats:
        logs = guesses.copy()
        origins, row = np.unique(now.origin, return_inverse=True)
        for knot in range(len(KNOTS)):
            logs[:, knot] += np.einsum("ij,ij->i", inputs, self._coefficients(knot, origins)[row])
        totals = totals_from(np.exp(logs))
        steps = np.diff(totals, axis=1, prepend=0)
        highest_steps = now.highest_rate[self.series][:, None] * np.diff(KNOTS, prepend=0)
        return np.minimum(steps, highest_steps).cumsum(axis=1)

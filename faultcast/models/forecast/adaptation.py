"""Adapts what was learnt from other trackers to one source, month by month. For each knot:

    guess = ln(recent rate) + ln(weeks) + the network's correction
    error = ln(1 + count) − ln(1 + exp(guess))
    ln(median) = guess + inputs · coefficients

The coefficients are a ridge regression of the error on the inputs, over the source's past cases.
At each origin it has seen only the cases whose horizon had ended by then, so the medians of past
cases are true forecasts, and their errors are true errors.
"""

from itertools import pairwise

import numpy as np
from scipy.special import expit

from faultcast.models.arrays import Bools, Floats, Ints
from faultcast.models.forecast import ridge
from faultcast.models.forecast.history import History, Quantity
from faultcast.models.forecast.knots import KNOTS, SUMMED_FROM, totals_from
from faultcast.models.forecast.network import Network
from faultcast.models.forecast.situation import Kind, Situations
from faultcast.models.forecast.weekly import NEVER

# All of these are set by trial.
PULL = 100.0  # how firmly a feature's coefficient is held to zero, in cases
LEVEL_PULL = 30.0  # the same for the constant
SMOOTHING = 0.6  # errors well under this are squared, and those well over it count by their size
SHORTER_WEIGHT = 0.5  # of a case of which only a shorter horizon is known yet
WORK_LAG_WEEKS = 4  # for how long the work on a window's faults is taken to outlast it
# At each knot, whose rate a steady series keeps: 0 is the last month's, and 1 the last quarter's.
_STEADY_MEMORY = np.array([0.0, 0.4, 0.8, 1.0, 1.0])

# A rolling line, or a product between two window dates, does not age. The network knows only
# releases, which do, so it is not asked about these.
_STEADY_KINDS = (Kind.ROLLING, Kind.OPEN_WINDOW)
_TREND = ("last_week", "last_month", "last_quarter", "last_half_year", "last_year")
_LIFE = (
    *("rate", "faults_so_far", "age", "age_of_last_tenth", "weeks_since_last_fault"),
    *("share_of_peak", "is_prerelease", "is_patch", "is_major", "is_whole_line"),
)
_NO_WEEKS = 1e-9  # stands for zero, which has no logarithm


class Adaptation:
    """Median forecasts of one series, for one kind of release.

    `cases` are those to learn from, in order of origin. `past_medians` and `past_difficulties`
    are what each of them was given at its own origin.
    """

    def __init__(
        self, history: History, network: Network, series: Quantity, kind: Kind, cases: Situations
    ) -> None:
        self.history = history
        self.series = series
        self.kind = kind
        self.cases = cases
        self._network = network
        self._origins, firsts = np.unique(cases.origin, return_index=True)
        self._cases_by_origin = [slice(*rows) for rows in pairwise([*firsts, len(cases.origin)])]

        features = self._standardised(cases)
        guesses, inputs = self._guesses(cases, features), self._inputs(features)
        self._coefficients = self._regress(guesses, inputs)
        self.past_medians = self._corrected(cases, guesses, inputs)
        self.past_difficulties = self.difficulties(cases)

    def medians(self, now: Situations) -> Floats:
        """The totals up to each of the `KNOTS`, a column for each."""
        features = self._standardised(now)
        return self._corrected(now, self._guesses(now, features), self._inputs(features))

    def difficulties(self, now: Situations) -> Floats:
        """How large the errors tend to be against the default's, a column for each knot."""
        if self.kind in _STEADY_KINDS:
            return np.ones((len(now.release), len(KNOTS)))
        return self._network.difficulties(self._standardised(now))

    def has_ended(self, weeks: int, origin: int) -> Bools:
        """Whether the `weeks` after each case were known at the origin."""
        is_observed = self.history.is_observed(self.cases.release, self.cases.origin, weeks)
        return is_observed & (self.cases.origin + weeks <= origin)

    def _standardised(self, now: Situations) -> Floats:
        values = now.features_for(self.series).columns(self._network.features)
        return self._network.standardised(values)

    def _guesses(self, now: Situations, features: Floats) -> Floats:
        """The logarithms of the first guesses, a column for each knot."""
        if self.kind in _STEADY_KINDS:
            quarter, month = now.features.columns(("last_quarter", "last_month")).T
            corrections = (quarter - month)[:, None] * _STEADY_MEMORY
        else:
            corrections = self._network.corrections(features)
        return now.log_rate[self.series][:, None] + np.log(self._weeks(now)) + corrections

    def _weeks(self, now: Situations) -> Floats:
        """The weeks of each knot's sum in which the series goes on."""
        weeks_left = np.full(len(now.release), np.inf)
        if self.kind == Kind.OPEN_WINDOW:
            weeks_left = now.weeks_left + (WORK_LAG_WEEKS if self.series == "effort_days" else 0)
        return (np.minimum(weeks_left[:, None], KNOTS) - SUMMED_FROM).clip(_NO_WEEKS)

    def _inputs(self, features: Floats) -> Floats:
        """The inputs of the regression. The first is a constant."""
        names = self._network.features
        constant = np.ones(len(features))
        if self.kind in _STEADY_KINDS:
            return np.column_stack([constant, features[:, np.isin(names, _TREND)]])
        # A release's own trend and life may tell otherwise once newer releases have taken over.
        own = features[:, np.isin(names, _TREND + _LIFE)]
        newer_share = features[:, names.index("newer_share"), None]
        once_overtaken = own * newer_share / 2  # halved, so that the pull holds them more firmly
        return np.column_stack([constant, np.hstack([features, once_overtaken])])

    def _regress(self, guesses: Floats, inputs: Floats) -> list[Floats]:
        """For each knot, rows of coefficients: as they stood before the first origin, and at each.

        Cases that were too recent for the knot's horizon to have ended stand in with their errors
        at the next shorter one, at less weight.
        """
        pulls = [LEVEL_PULL] + [PULL] * (inputs.shape[1] - 1)
        coefficients = []
        shorter_sums = None
        for knot, weeks in enumerate(KNOTS):
            sums = self._sums_so_far(guesses[:, knot], inputs, knot)
            ended = self._origins_ended(weeks)
            known = sums[ended]
            if shorter_sums is not None:
                shorter_ended = self._origins_ended(KNOTS[knot - 1])
                too_recent = shorter_sums[shorter_ended].without(shorter_sums[ended])
                known = known.plus(too_recent, SHORTER_WEIGHT)
            coefficients.append(known.coefficients(pulls))
            shorter_sums = sums
        return coefficients

    def _origins_ended(self, weeks: int) -> Ints:
        """How many origins lay `weeks` or more in the past: before the first one, and at each."""
        return np.searchsorted(self._origins + weeks, np.append(0, self._origins), "right")

    def _sums_so_far(self, guesses: Floats, inputs: Floats, knot: int) -> ridge.Sums:
        """The regression's sums at one knot, origin by origin.

        The aim is the least absolute error, and the regression is one reweighted Gauss-Newton step
        towards it from no correction. So a case's weight is divided by the size of its error, and
        its inputs are multiplied by the slope of ln(1 + exp(guess)).
        """
        errors = np.log1p(self._counts(knot)) - np.logaddexp(0, guesses)
        weights = self.cases.weight / np.hypot(errors, SMOOTHING)
        weights[~self.has_ended(KNOTS[knot], NEVER)] = 0
        slopes = expit(guesses)
        return ridge.sums_so_far(inputs * slopes[:, None], errors, weights, self._cases_by_origin)

    def _counts(self, knot: int) -> Floats:
        """What came in the weeks of a knot's sum after each case, as the tracker then showed it."""
        release, first = self.cases.release, self.cases.origin + SUMMED_FROM[knot]
        weeks = KNOTS[knot] - SUMMED_FROM[knot]
        counts = self.history.series[self.series].between(release, first, first + weeks)
        if withdrawn := self.history.withdrawn.get(self.series):
            counts += withdrawn.standing_after(release, first, weeks)
        return counts

    def _corrected(self, now: Situations, guesses: Floats, inputs: Floats) -> Floats:
        """The totals under the coefficients of the latest origin up to each situation's own."""
        log_medians = guesses.copy()
        latest = np.searchsorted(self._origins, now.origin, "right")
        for knot, coefficients in enumerate(self._coefficients):
            log_medians[:, knot] += (inputs * coefficients[latest]).sum(axis=1)
        return _held_to(now.highest_rate[self.series], totals_from(np.exp(log_medians)))


def _held_to(highest_rate: Floats, totals: Floats) -> Floats:
    """The totals, with no more between two knots than the highest weekly rate gives."""
    steps = np.diff(totals, axis=1, prepend=0)
    highest_steps = highest_rate[:, None] * np.diff(KNOTS, prepend=0)
    return np.minimum(steps, highest_steps).cumsum(axis=1)

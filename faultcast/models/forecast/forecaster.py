"""Forecasts for a source's live releases from any origin, on what was known at that origin."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from faultcast.models.arrays import Bools, Floats
from faultcast.models.forecast.adaptation import Adaptation
from faultcast.models.forecast.bands import BOUNDS, Band, Outlook, Totals
from faultcast.models.forecast.calibration import bounds_around, nested
from faultcast.models.forecast.experience import Experience, shipped_experience
from faultcast.models.forecast.history import History, Quantity
from faultcast.models.forecast.knots import KNOTS, moving_sums, running_sums, shares_of_knots
from faultcast.models.forecast.record import ErrorRecord
from faultcast.models.forecast.situation import Kind, Situations, situations_at
from faultcast.models.forecast.weekly import NEVER

__all__ = ["HORIZONS", "RATE_WEEKS", "Band", "Forecaster", "Horizons", "Outlook", "Totals"]

Horizons = tuple[int, ...]

HORIZONS = (4, 13, 26)  # those that are published and backtested
RATE_WEEKS = 4


class Forecaster:
    """Forecasts the releases, or the lines, of one source.

    Starts from the `experience` of other trackers, by default that which ships, and adapts it to
    the source's own past: each first Monday of a month on which a release was live.
    """

    def __init__(self, history: History, experience: Experience | None = None) -> None:
        self.history = history
        self._given_experience = experience
        self._situations: dict[int, Situations] = {}
        self._cases: dict[Kind, Situations] = {}
        self._adaptations: dict[tuple[Quantity, Kind], Adaptation] = {}

    @property
    def experience(self) -> Experience:
        return self._given_experience or shipped_experience()

    def with_experience(self, experience: Experience) -> "Forecaster":
        """Another forecaster of the same history, which need not describe its past again."""
        other = Forecaster(self.history, experience)
        other._situations = self._situations
        return other

    def situations(self, origin: int) -> Situations:
        if origin not in self._situations:
            self._situations[origin] = situations_at(self.history, origin)
        return self._situations[origin]

    @cached_property
    def past(self) -> Situations:
        """The situations of every monthly origin."""
        last = int(self.history.known_until.max(initial=0))
        # Without any, an origin at which nothing is live gives arrays of the right shape.
        origins = self.history.monthly_origins(last) or [NEVER - 1]
        return Situations.joined([self.situations(origin) for origin in origins])

    def totals(self, now: Situations, horizons: Horizons, series: Quantity = "faults") -> Totals:
        """Forecasts the totals up to each horizon.

        `now` is some of the situations of one origin, and `horizons` some of the `KNOTS`.
        """
        knots = np.searchsorted(KNOTS, horizons)
        medians = self._medians(now, series)[:, knots]
        offsets = np.zeros((*medians.shape, len(BOUNDS)))
        is_calibrated = np.ones(medians.shape, bool)
        past_cases = np.zeros(medians.shape, np.int64)
        for rows, adaptation in self._by_kind(now, series):
            record = ErrorRecord(adaptation, now.take(rows))
            for column, weeks in enumerate(horizons):
                past = adaptation.past_medians[:, knots[column]]
                found = record.offsets(0, weeks, past, medians[rows, column, None])
                offsets[rows, column] = found[:, 0]
                is_calibrated[rows, column] = record.is_enough(weeks)
                past_cases[rows, column] = len(record.cases(weeks))
        is_calibrated &= self.history.is_product_known[now.release, None]
        band = Band(medians, _never_falling(bounds_around(medians, offsets), horizons))
        if series == "severe_faults":
            band = band.at_most(self.totals(now, horizons).band)
        return Totals(now.release, band, is_calibrated, past_cases)

    def median_path(self, now: Situations, series: Quantity = "faults") -> Floats:
        """`outlook(now, series).cumulative.median`, without the cost of the intervals."""
        return running_sums(self._medians(now, series))

    def outlook(self, now: Situations, series: Quantity = "faults") -> Outlook:
        """The coming year of some of the situations of one origin, of which there must be one."""
        origin = int(now.origin[0])
        totals = self.totals(now, KNOTS, series)
        path = running_sums(totals.band.median)
        # Between knots the bounds are interpolated as the median is, so that they agree at a knot.
        between = [running_sums(totals.band.bound(name)) for name in BOUNDS]
        cumulative = Band(path, nested(path, np.stack(between, axis=2)))
        weekly, monthly = self._moving_sums(now, series, path, (1, RATE_WEEKS))
        seen = self.history.seen_at(origin, series).between(
            now.release[:, None], origin - np.arange(RATE_WEEKS, 0, -1), origin
        )
        published = totals.at(np.searchsorted(KNOTS, HORIZONS))
        return Outlook(published, cumulative, weekly, _rate(seen, cumulative, monthly))

    def _medians(self, now: Situations, series: Quantity) -> Floats:
        medians = np.zeros((len(now.release), len(KNOTS)))
        for rows, adaptation in self._by_kind(now, series):
            medians[rows] = adaptation.medians(now.take(rows))
        if series == "severe_faults":
            return np.minimum(medians, self._medians(now, "faults"))
        return medians

    def _by_kind(self, now: Situations, series: Quantity) -> Iterator[tuple[Bools, Adaptation]]:
        """The rows of each kind, and what forecasts them. Rows that are left out stay at zero:
        no fault can be opened in a window that has closed."""
        for kind in Kind:
            rows = now.kind == kind
            if not rows.any() or (kind == Kind.CLOSED_WINDOW and series != "effort_days"):
                continue
            yield rows, self._adaptation(series, kind)

    def _adaptation(self, series: Quantity, kind: Kind) -> Adaptation:
        if (series, kind) not in self._adaptations:
            network, cases = self.experience.networks[series], self._cases_of(kind)
            self._adaptations[series, kind] = Adaptation(self.history, network, series, kind, cases)
        return self._adaptations[series, kind]

    def _cases_of(self, kind: Kind) -> Situations:
        """The past situations to learn from. They are large, so all series share one copy."""
        if kind not in self._cases:
            past = self.past
            is_case = (past.kind == kind) & self.history.is_product_known[past.release]
            self._cases[kind] = past if is_case.all() else past.take(is_case)
        return self._cases[kind]

    def _moving_sums(
        self, now: Situations, series: Quantity, path: Floats, spans: tuple[int, ...]
    ) -> list[Band]:
        """For each span, the sum over that many weeks that ends with each week of the path,
        within the errors that the same sums had in the past."""
        medians = {span: moving_sums(path, span) for span in spans}
        offsets = {span: np.zeros((*path.shape, len(BOUNDS))) for span in spans}
        for rows, adaptation in self._by_kind(now, series):
            record = ErrorRecord(adaptation, now.take(rows))
            past_paths = running_sums(adaptation.past_medians)
            for span in spans:
                knots = [knot for knot in KNOTS if knot >= span]
                past = moving_sums(past_paths, span)
                # Errors are known for the sums that end at a knot, and interpolated between.
                for end, share in zip(knots, shares_of_knots(knots), strict=True):
                    found = record.offsets(end - span, end, past[:, end - 1], medians[span][rows])
                    offsets[span][rows] += share[:, None] * found
        return [Band(medians[span], bounds_around(medians[span], offsets[span])) for span in spans]


def _never_falling(bounds: Floats, horizons: Horizons) -> Floats:
    """A total cannot shrink with time. Where bounds disagree, that of the longest published
    horizon stands, so that it is the same whichever others are asked for."""
    published = np.searchsorted(horizons, HORIZONS[-1], "right")
    bounds = bounds.copy()
    for column in reversed(range(published - 1)):
        bounds[:, column] = np.minimum(bounds[:, column], bounds[:, column + 1])
    return np.maximum.accumulate(bounds, axis=1)


def _rate(seen: Floats, cumulative: Band, monthly: Band) -> Band:
    """The four-week average that ends 0, 1, ... 52 weeks ahead. The first four reach back over
    weeks that are `seen`: the last 4, 3, 2 and 1."""
    soon = cumulative[:, : RATE_WEEKS - 1]
    later = monthly[:, RATE_WEEKS - 1 :]
    median = np.hstack([seen + np.pad(soon.median, ((0, 0), (1, 0))), later.median])
    near = seen[..., None] + np.pad(soon.bounds, ((0, 0), (1, 0), (0, 0)))
    return Band(median / RATE_WEEKS, np.hstack([near, later.bounds]) / RATE_WEEKS)

"""The columns that the verdicts of releases and of lines both take from a forecast."""

from collections.abc import Iterator
from typing import Any

from faultcast.models.forecast.forecaster import Outlook
from faultcast.models.forecast.history import History
from faultcast.models.forecast.signs import TREND_WEEKS, trend_of


def outlook_columns(history: History, origin: int, outlook: Outlook) -> Iterator[dict[str, Any]]:
    """The recent faults and the 26-week forecast of each release or line of the outlook."""
    totals = outlook.totals
    recent = history.seen_at(origin).recent(totals.release, origin, TREND_WEEKS)
    for row, weekly in enumerate(recent):
        half_year = totals.band[row, -1]
        yield {
            "status": "ok",
            "reason": None,
            "trend": trend_of(weekly),
            "faults_per_week": float(outlook.rate.median[row, 0]),
            "expected_faults": float(half_year.median),
            "lower_80": float(half_year.bound("lower_80")),
            "upper_80": float(half_year.bound("upper_80")),
            "is_calibrated": bool(totals.is_calibrated[row, -1]),
        }

"""Fits the growth models to one series of counts or of failure times."""

from collections.abc import Sequence
from typing import get_args

import pandas as pd
from numpy.typing import ArrayLike

from faultcast.api import frames
from faultcast.api.analysis import GrowthAnalysis
from faultcast.errors import FaultcastError
from faultcast.models.growth.assessment import Criterion, assess
from faultcast.models.growth.catalog import MODELS
from faultcast.models.growth.checks import counted_series, failure_series
from faultcast.models.growth.series import Series


def fit_counts(
    counts: ArrayLike | pd.DataFrame,
    *,
    widths: ArrayLike | None = None,
    cumulative: bool = False,
    models: Sequence[str] | None = None,
    select_by: Criterion = "aic",
) -> GrowthAnalysis:
    """Fits `models`, by default all, to the faults found in consecutive periods.

    Periods are one unit long unless `widths` says otherwise. With `cumulative` the counts are
    running totals. A DataFrame has a column `count` or `cumulative`, and may have `width` or `end`.
    Raises `FaultcastError`, naming the row from 1, for a value that no model can take.
    """
    if isinstance(counts, pd.DataFrame):
        widths = frames.widths_in(counts) if widths is None else widths
        counts, cumulative = frames.counts_in(counts, cumulative)
    return _analyse(counted_series(counts, widths, cumulative), models, select_by)


def fit_failure_times(
    times: ArrayLike | pd.DataFrame,
    *,
    end: float | None = None,
    models: Sequence[str] | None = None,
    select_by: Criterion = "aic",
) -> GrowthAnalysis:
    """Fits `models`, by default all, to the times of failures since the start of testing.

    Observation ends at `end`, or else at the last failure. A DataFrame has a column `failure_time`
    or `time_between`.
    """
    if isinstance(times, pd.DataFrame):
        times = frames.failure_times_in(times)
    return _analyse(failure_series(times, end), models, select_by)


def _analyse(series: Series, models: Sequence[str] | None, by: Criterion) -> GrowthAnalysis:
    names = [models] if isinstance(models, str) else list(MODELS if models is None else models)
    unknown = [name for name in names if name not in MODELS]
    if unknown or not names:
        cause = f"There is no model {unknown[0]!r}" if unknown else "No model is named"
        raise FaultcastError(f"{cause}. Choose from {', '.join(MODELS)}.")
    if by not in get_args(Criterion):
        raise FaultcastError(f"Cannot select by {by!r}. Choose aic or mse.")
    return GrowthAnalysis(assess([series], dict.fromkeys(names), by)[0], by)

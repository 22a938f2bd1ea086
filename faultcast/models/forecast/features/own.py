"""What a release's own reports and its name say. Rates, counts and weeks are in logarithms."""

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.models.forecast.history import MEMORY_WEEKS
from faultcast.models.forecast.lineup import FadingRates, Lineup

Features = dict[str, Floats]

FLOOR = 0.1  # faults a week, added to a rate before its logarithm is taken; by trial


def log_rates(rates: FadingRates) -> FadingRates:
    return FadingRates(np.log(rates.values + FLOOR))


def trend_features(rates: FadingRates) -> Features:
    """The rate, and the rates with a shorter or a longer memory against each other."""
    logs = log_rates(rates)
    return {
        "rate": logs.over(2),
        "last_week": logs.over(1) - logs.over(2),
        "last_month": logs.over(4) - logs.over(2),
        "last_quarter": logs.over(8) - logs.over(2),
        "last_half_year": logs.over(16) - logs.over(8),
        "last_year": logs.over(32) - logs.over(16),
    }


def life_features(lineup: Lineup) -> Features:
    """How old the release is, and how far it has fallen from its busiest four weeks."""
    months = lineup.recent_spans(4, MEMORY_WEEKS // 4)
    return {
        "faults_so_far": np.log(lineup.total),
        "age": np.log(lineup.origin - lineup.week_with(0.25)),
        "age_of_last_tenth": np.log(lineup.origin - lineup.week_with(0.9)),
        "weeks_since_last_fault": np.log(lineup.origin - lineup.week_with(1)),
        "share_of_peak": np.log((months[:, 0] + 1) / (months.max(axis=1) + 1)),
    }


def name_features(lineup: Lineup) -> Features:
    """One or zero for each of the `NameShapes`, and for whether this is a line."""
    shapes = vars(lineup.history.name_shapes)
    found = {name: flags[lineup.release].astype(float) for name, flags in shapes.items()}
    return found | {"is_forecast_as_line": np.full(len(lineup.release), lineup.history.is_of_lines)}


def report_features(lineup: Lineup) -> Features:
    """All reports against the faults among them. Duplicates and questions come from users, so
    they tell how much a release is used."""
    reports, faults = lineup.rates(lineup.history.reports), lineup.fault_rates
    own = log_rates(reports).over(4) - log_rates(faults).over(4)
    usual = log_rates(lineup.on_releases(reports)).over(16)
    usual -= log_rates(lineup.on_releases(faults)).over(16)
    return {
        "other_reports": own - usual,
        "trend_of_all_reports": log_rates(reports).over(1) - log_rates(reports).over(4),
    }

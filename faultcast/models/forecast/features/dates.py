"""What the release dates before the origin say. Weeks and counts are in logarithms."""

import numpy as np

from faultcast.models.arrays import Bools, Ints
from faultcast.models.forecast.features.own import Features
from faultcast.models.forecast.lineup import Lineup

# All are zero for a product without dates.
DATE_FEATURES = (
    "has_dates",
    "has_shipped",
    "is_upcoming",
    "weeks_since_shipped",
    "share_since_shipped",
    "newer_shipped",
    "weeks_since_newer_shipped",
    "weeks_since_any_shipped",
    "weeks_since_line_shipped",
)

# All of these are set by trial.
_STALE_WEEKS = 156  # a list whose last date is older is no longer kept
_LONGEST_WEEKS = 200  # the most since a line shipped; also stands for never
_OLDER_NUMBERING_WEEKS = 26


def date_features(lineup: Lineup, wanted: Bools) -> Features:
    """Of the `wanted` releases of the lineup; the others are left at zero."""
    history = lineup.history
    features = {name: np.zeros(len(wanted)) for name in DATE_FEATURES}
    # A pre-release is listed once it has a bug, so its date may only count from then on.
    is_listed = ~history.name_shapes.is_prerelease
    is_listed[lineup.release] = True
    has_shipped = is_listed & (history.released_in < lineup.origin)
    is_recent = has_shipped & (history.released_in > lineup.origin - _STALE_WEEKS)
    for product in np.intersect1d(history.product[is_recent], lineup.product[wanted]):
        rows = np.flatnonzero(wanted & (lineup.product == product))
        dated = np.flatnonzero(has_shipped & (history.product == product))
        for name, values in _in_product(lineup, rows, dated).items():
            features[name][rows] = values
    return features


def _in_product(lineup: Lineup, rows: Ints, dated: Ints) -> Features:
    """For some rows of one product, whose releases with a date before the origin are `dated`."""
    history, origin, release = lineup.history, lineup.origin, lineup.release[rows]
    shapes = history.name_shapes
    own_week = history.released_in[release].clip(max=origin)
    has_shipped = own_week < origin
    weeks_ago = origin - history.released_in[dated]

    is_newer = _is_newer(lineup, rows, dated, own_week)
    opens_a_line = ~shapes.is_prerelease[dated] & ~shapes.is_patch[dated]
    since_shipped = lineup.faults.between(release, own_week, origin)
    return {
        "has_dates": np.ones(len(rows)),
        "has_shipped": has_shipped.astype(float),
        "is_upcoming": (~has_shipped & ~is_newer.any(axis=1)).astype(float),
        "weeks_since_shipped": np.log1p(origin - own_week),
        "share_since_shipped": since_shipped / lineup.total[rows],
        "newer_shipped": np.log1p(is_newer.sum(axis=1)),
        "weeks_since_newer_shipped": np.log1p(np.where(is_newer, weeks_ago, 0).max(axis=1)),
        "weeks_since_any_shipped": np.log(weeks_ago.min()),
        "weeks_since_line_shipped": np.log(weeks_ago[opens_a_line].min(initial=_LONGEST_WEEKS)),
    }


def _is_newer(lineup: Lineup, rows: Ints, dated: Ints, own_week: Ints) -> Bools:
    """A row for each of `rows`: whether each of the `dated` is a full release that follows it.

    That goes by number where both have one, and otherwise by date.
    """
    history = lineup.history
    own_rank, rank = history.version_rank[lineup.release[rows], None], history.version_rank[dated]
    shipped_in = history.released_in[dated]
    are_numbered = (own_rank >= 0) & (rank >= 0)
    follows = np.where(are_numbered, rank > own_rank, shipped_in > own_week[:, None])
    # A higher number that shipped long before this release's faults began is an older numbering's.
    faults_began = lineup.week_with(0.1)[rows, None]
    is_of_older_numbering = shipped_in < faults_began - _OLDER_NUMBERING_WEEKS
    return follows & ~is_of_older_numbering & ~history.name_shapes.is_prerelease[dated]

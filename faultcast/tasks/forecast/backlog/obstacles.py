"""Why a backlog has no count, or no forecast."""

from faultcast.models.backlog.forecast import QUARTER
from faultcast.models.obstacle import Obstacle
from faultcast.tasks.forecast.backlog.inputs import Backlog, ProductBacklogs
from faultcast.tasks.forecast.missing import Missing

_LEAST_PRODUCT_BUGS = 20
_LEAST_LINE_BUGS = 5

_INCOMPLETE = Obstacle(
    "incomplete",
    "Only part of its history is pulled, and older faults may still be open. Run `faultcast "
    "ingest`, and `faultcast backfill` for what lies before the source's `since`.",
)
_NO_STATES = Obstacle(
    "no_resolved_times",
    "The bugs have no status, resolution or resolved time. Export those columns too.",
)
_NO_RESOLVED_TIMES = Obstacle(
    "no_resolved_times",
    "There are no resolved times, so how fast faults are closed is not known. Export them, or set "
    "`use_changed_time` in [effort].",
)
_NOT_LIVE = Obstacle("not_live", "It has had no new fault in 26 weeks.")
_YOUNG_PRODUCT = Obstacle(
    "too_little_data",
    f"A forecast needs {_LEAST_PRODUCT_BUGS} faults of the product, over {QUARTER} weeks or more.",
)
_SMALL_LINE = Obstacle(
    "too_little_data", f"A forecast needs {_LEAST_LINE_BUGS} faults of the line."
)


def to_counting(product: ProductBacklogs, is_whole: bool, is_past_day: bool) -> Obstacle | None:
    """Why the open faults of a product, or of a part of it that `is_whole`, cannot be counted."""
    if not is_whole:
        return _INCOMPLETE
    if product.has_times:
        return None
    if not product.has_states:
        return _NO_STATES
    return _NO_RESOLVED_TIMES if is_past_day else None


def to_all_clear(missing: Missing, open_faults: int) -> Obstacle | None:
    """While new faults cannot be seen, a count is a lower bound, and one of zero says nothing."""
    if missing.reason and not open_faults:
        return Obstacle("changed_habits", missing.reason)
    return None


def to_forecasting(product: ProductBacklogs, backlog: Backlog) -> Obstacle | None:
    """Why the product's own backlog, or that of one of its lines, has no forecast."""
    if not backlog.is_whole:
        return _INCOMPLETE
    if backlog.missing.reason:
        return Obstacle("changed_habits", backlog.missing.reason)
    if not product.has_times:
        return _NO_RESOLVED_TIMES if product.has_states else _NO_STATES
    past = product.whole.turnover
    if past.cohorts.bugs.sum() < _LEAST_PRODUCT_BUGS or past.end - past.first < QUARTER:
        return _YOUNG_PRODUCT
    if not backlog.is_live:
        return _NOT_LIVE
    if backlog.turnover.cohorts.bugs.sum() < _LEAST_LINE_BUGS:
        return _SMALL_LINE
    return None

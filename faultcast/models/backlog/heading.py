"""Where a backlog is heading: up, down, or to nothing."""

from typing import Literal

from faultcast.models.backlog.replay import Replay

Trend = Literal["growing", "shrinking", "steady", "clear"]

SIGHT_WEEKS = 26  # nothing further ahead has been tested


def trend_of(open_now: float, median: float, lower: float, upper: float) -> Trend:
    """The direction of a forecast of what will be open. There is one only if the point halfway
    from the median to the interval's nearer end is still more than a bug away from today."""
    if open_now == 0:
        return "clear"
    if (median + lower) / 2 > open_now + 1:
        return "growing"
    if (median + upper) / 2 < open_now - 1:
        return "shrinking"
    return "steady"


def weeks_to_clear(replay: Replay) -> int | None:
    """The weeks from the last origin after which nothing is expected to be open, if in sight.

    It is in sight if the median stays at zero up to `SIGHT_WEEKS`, and even the upper end of the
    interval is then under half of what is open now.
    """
    at_last = replay.forecasts(SIGHT_WEEKS)["open"]
    if at_last.median[-1] > 0 or at_last.upper_80[-1] >= replay.open_now[-1] / 2:
        return None
    pace = replay.pace.take(slice(-1, None))
    for weeks in range(SIGHT_WEEKS - 1, 0, -1):
        if pace.carried_on(weeks).medians(replay.constants.centre)["open"][0] > 0.5:
            return weeks + 1
    return 1

"""Finds a series in a DataFrame, by the same headers as `faultcast fit` knows in a file."""

import numpy as np
import pandas as pd

from faultcast.connectors.files.counts.layouts import HEADERS
from faultcast.connectors.files.counts.periods import are_widths
from faultcast.connectors.files.roles import Roles
from faultcast.errors import FaultcastError
from faultcast.models.arrays import Floats
from faultcast.models.growth.checks import numbers


def counts_in(frame: pd.DataFrame, cumulative: bool) -> tuple[Floats, bool]:
    """The counts, and whether they are running totals."""
    columns = _by_role(frame)
    if "cumulative" in columns:
        totals = numbers(columns["cumulative"], "cumulative count")
        sums = numbers(columns["count"], "count").cumsum() if "count" in columns else totals
        if len(differing := np.flatnonzero(sums != totals)):
            raise FaultcastError(
                f"Row {differing[0] + 1}: the counts do not add up to the cumulative count. "
                "Correct it, or pass just one of the two columns."
            )
        return totals, True
    if "count" not in columns:
        raise _lacks(frame, "count or cumulative")
    return numbers(columns["count"], "count"), cumulative


def widths_in(frame: pd.DataFrame) -> Floats | None:
    columns = _by_role(frame)
    if "width" in columns:
        return numbers(columns["width"], "width")
    for role in ("end", "time"):
        if role in columns:
            values = numbers(columns[role], role)
            return values if role == "time" and are_widths(values) else np.diff(values, prepend=0)
    if "period" in columns and columns["period"].dtype.kind in "iufM":
        _refuse_gaps(columns["period"])
    return None


def failure_times_in(frame: pd.DataFrame) -> Floats:
    columns = _by_role(frame)
    if "failure_time" in columns:
        return numbers(columns["failure_time"], "failure time")
    if "time_between" in columns:
        return numbers(columns["time_between"], "time between failures").cumsum()
    raise _lacks(frame, "failure_time or time_between")


def _by_role(frame: pd.DataFrame) -> dict[str, pd.Series]:
    positions = Roles(HEADERS).match([str(name) for name in frame.columns])
    return {role: frame.iloc[:, position] for role, position in positions.items()}


def _refuse_gaps(labels: pd.Series) -> None:
    """Refuses periods that do not rise evenly: one that was left out would pass for no time."""
    steps = labels.diff().to_numpy()[1:]
    if len(uneven := np.flatnonzero((steps != steps[:1]) | ~(steps > steps * 0))):
        raise FaultcastError(
            f"Row {uneven[0] + 2}: {labels.name!r} does not rise in even steps. Put the rows in "
            "order and add the empty periods, or give `widths`."
        )


def _lacks(frame: pd.DataFrame, wanted: str) -> FaultcastError:
    return FaultcastError(
        f"The DataFrame has no column {wanted}; it has {list(frame.columns)}. "
        "Rename one, or pass the column itself."
    )

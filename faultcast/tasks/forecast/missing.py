"""Reads which weeks of a product are missing, for the answers that are not made from a History."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from faultcast.models.arrays import Ints
from faultcast.warehouse.fetching import fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection


@dataclass(frozen=True)
class Missing:
    """The weeks whose faults cannot be seen, in order. `reason` is set while that goes on."""

    weeks: Ints = field(default_factory=lambda: np.array([], np.int64))
    reason: str | None = None


def read_missing(con: Connection, source: str, *, by_version: bool) -> dict[str, Missing]:
    """By product: for all its faults, or for those of any one version. Most have no such week."""
    found: dict[str, Missing] = defaultdict(Missing)
    spans = f"from ({query('series/missing_spans')}) where source = ? order by first_week"
    for span in fetch_rows(con, spans, [source]):
        if by_version or not span["is_of_versions"]:
            so_far = found[span["product"]]
            weeks = np.union1d(so_far.weeks, np.arange(span["first_week"], span["end_week"]))
            found[span["product"]] = Missing(weeks, so_far.reason or span["ongoing_reason"])
    return found

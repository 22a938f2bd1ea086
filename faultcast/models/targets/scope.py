"""A target's scope over time: what is open, what was finished and what was postponed."""

from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.weekly import NEVER
from faultcast.models.targets.stays import Flow, TargetHistory, count_between


@dataclass(frozen=True)
class Scope:
    """Items at each origin. Each that has been in the target counts once, by its latest stay: one
    that is reopened, or moved back in, is open again and no longer closed or moved out.

    What left before the history is whole is not counted.
    """

    origins: Ints
    open_items: Floats
    closed: Floats
    moved_out: Floats


def scopes(history: TargetHistory) -> dict[int, Scope]:
    """For each target that has held an item, every origin from its first week to the last."""
    return {target: _scope(history.flow_of(stays)) for target, stays in history.known.by_target()}


def _scope(flow: Flow) -> Scope:
    stays = flow.stays
    # Weeks do not tell the order of stays that begin and end in the same one. Closings are taken
    # to come last.
    stays = stays.take(np.lexsort((stays.ends_closed, stays.left, stays.entered, stays.item)))
    comes_back = stays.item[1:] == stays.item[:-1]
    back = np.append(np.where(comes_back, stays.entered[1:], NEVER), NEVER)
    origins = np.arange(flow.first, flow.end + 1)
    closed = stays.ends_closed
    return Scope(
        origins,
        open_items=count_between(stays.entered + 1, stays.left + 1, origins),
        closed=count_between(stays.left[closed] + 1, back[closed] + 1, origins),
        moved_out=count_between(stays.left[~closed] + 1, back[~closed] + 1, origins),
    )

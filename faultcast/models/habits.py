"""Finds the weeks in which bugs kept coming, but all but stopped getting a certain mark.

The mark may be a fault's type or label, a version, or a severity. Each stretch of weeks is set
against the year before it, by the binomial likelihood that its share of marked bugs is a tenth of
that year's rather than the same. The likeliest stretch is a *lapse* if the fall is deep, and too
large for chance.
"""

from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats

_YEAR = 52
_FALLEN_TO = 0.1  # of the usual share, in the likelihood
_HIGHEST_SHARE = 0.95  # so that one unmarked bug is not infinitely unlikely

# What makes a habit: in the year before, so many bugs had the mark, and such a share of all.
_LEAST_MARKED = 20
_LEAST_SHARE = 0.1

# What makes a lapse. These were chosen on the public trackers, whose passing dips stay under them.
_LEAST_WEEKS = 3  # triage may take a week or two
_LEAST_EXPECTED = 12  # marks, if none came
_MOST_OF_EXPECTED = 0.2  # of those expected beyond that
_MOST_OF_USUAL_RATE = 1 / 3  # or a flood of other work would pass for a lapse
_MARKS_OF_RECOVERY = 5


@dataclass(frozen=True)
class Lapse:
    """The weeks from `first` up to `end`, as places in the arrays. `end` is None if it goes on."""

    first: int
    end: int | None
    bugs: int
    marked: int
    usual_share: float


def lapses(bugs: Floats, marked: Floats) -> list[Lapse]:
    """The lapses that go on, or ended in the last year. The arrays hold weekly counts."""
    found = []
    bugs, marked = bugs.copy(), marked.copy()
    while lapse := _likeliest(bugs, marked):
        found.append(lapse)
        bugs[lapse.first : lapse.end] = marked[lapse.first : lapse.end] = 0
    return sorted(found, key=lambda lapse: lapse.first)


def _likeliest(bugs: Floats, marked: Floats) -> Lapse | None:
    weeks = len(bugs)
    all_before, marked_before = (np.append(0, each.cumsum()) for each in (bugs, marked))
    # A row for each first week, and a column for each end.
    first = np.arange(weeks)[:, None]
    end = np.arange(max(1, weeks - _YEAR), weeks + 1)
    year_before = (first - _YEAR).clip(0)

    usually_marked = marked_before[first] - marked_before[year_before]
    share = usually_marked / (all_before[first] - all_before[year_before]).clip(1)
    usual_rate = usually_marked / (first - year_before).clip(1)
    came = all_before[end] - all_before[first]
    got_mark = marked_before[end] - marked_before[first]
    is_lapse = (
        (usually_marked >= _LEAST_MARKED)
        & (share >= _LEAST_SHARE)
        & (got_mark <= _MOST_OF_EXPECTED * (share * came - _LEAST_EXPECTED))
        & (got_mark <= _MOST_OF_USUAL_RATE * usual_rate * (end - first))
        & (end - first >= _LEAST_WEEKS)
        & (bugs[first] > 0)
    )
    if not is_lapse.any():
        return None
    usual = share.clip(max=_HIGHEST_SHARE)
    of_unmarked = np.log((1 - _FALLEN_TO * usual) / (1 - usual))
    evidence = got_mark * np.log(_FALLEN_TO) + (came - got_mark) * of_unmarked
    row, column = np.unravel_index(np.where(is_lapse, evidence, -np.inf).argmax(), is_lapse.shape)

    start, stop, usual_share = int(row), int(end[column]), float(share[row, 0])
    since = marked[stop:].sum()
    has_recovered = since >= max(_MARKS_OF_RECOVERY, usual_share / 2 * bugs[stop:].sum())
    held = slice(start, stop if has_recovered else None)
    return Lapse(start, held.stop, int(bugs[held].sum()), int(marked[held].sum()), usual_share)

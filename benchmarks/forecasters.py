"""Each tracker as the forecaster sees it, and forecasters that have not seen a tracker."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from benchmarks.public_sets import family_of
from benchmarks.trackers import Export, opened, require_cases, require_exports, say_no_cases
from faultcast.models.forecast.experience import Experience
from faultcast.models.forecast.forecaster import Forecaster
from faultcast.models.forecast.history import Quantity
from faultcast.models.forecast.training import Example, learn_experience
from faultcast.models.planning.work import Work
from faultcast.tasks.advice.backports import read_backports, work_of
from faultcast.tasks.forecast.inputs import SourceInputs, load_source
from faultcast.warehouse.subjects import LINE, RELEASE

_LAPSED = "select product from data_warnings where kind = 'changed_severities'"


@dataclass(frozen=True)
class Tracker:
    """Its releases and its lines, whose forecasters have the experience that ships.

    `once_unrated` names the products whose faults went without severities for a time. `work` is
    what its lines took, with their backports.
    """

    name: str
    releases: SourceInputs
    lines: SourceInputs
    once_unrated: frozenset[str]
    work: Work

    @property
    def family(self) -> str:
        return family_of(self.name)

    @cached_property
    def examples(self) -> list[Example]:
        """That of the releases, and that of the lines."""
        return [self._example(self.releases), self._example(self.lines)]

    def _example(self, inputs: SourceInputs) -> Example:
        is_rated = [
            row["has_severities"] and row["product"] not in self.once_unrated
            for row in inputs.subjects.to_pylist()
        ]
        past = inputs.forecaster.past
        return Example(self.name, self.family, inputs.history, past, np.array(is_rated, bool))


def load_trackers(data: Path, cache: Path | None = None) -> list[Tracker]:
    """Every tracker in the folder that may be learnt from, and has a past to learn from."""
    trackers = []
    for export in require_exports(data):
        tracker = load_tracker(export, cache)
        if any(example.past.is_established.any() for example in tracker.examples):
            trackers.append(tracker)
        else:
            say_no_cases(tracker.name, "its releases are too young or too small to learn from")
    require_cases(trackers)
    return trackers


def load_tracker(export: Export, cache: Path | None = None) -> Tracker:
    with opened(export, cache) as tx:
        releases, lines = (
            load_source(tx.con, export.config, export.name, kind) for kind in (RELEASE, LINE)
        )
        once_unrated = frozenset(product for (product,) in tx.con.sql(_LAPSED).fetchall())
        work = work_of(lines, read_backports(tx.con, export.config, export.name, lines))
    return Tracker(export.name, releases, lines, once_unrated, work)


class LeftOut:
    """For each tracker, what can be learnt of the `series` from the trackers of other families."""

    def __init__(self, trackers: list[Tracker], series: Iterable[Quantity] = ("faults",)) -> None:
        self._trackers = trackers
        self._series = tuple(series)
        self._learnt: dict[str, Experience] = {}

    def experience(self, tracker: Tracker) -> Experience:
        if tracker.family not in self._learnt:
            others = [each for each in self._trackers if each.family != tracker.family]
            if not others:
                raise SystemExit(
                    f"{tracker.name} is scored with what is learnt from unrelated trackers, and "
                    "the folder has none. Add the export of another project."
                )
            examples = [example for each in others for example in each.examples]
            self._learnt[tracker.family] = learn_experience(examples, self._series)
        return self._learnt[tracker.family]

    def releases(self, tracker: Tracker) -> Forecaster:
        return tracker.releases.forecaster.with_experience(self.experience(tracker))

    def lines(self, tracker: Tracker) -> Forecaster:
        return tracker.lines.forecaster.with_experience(self.experience(tracker))

"""A source's history and its forecasts, which the steps of one run share."""

from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from faultcast.config import Config
from faultcast.models.arrays import Ints
from faultcast.models.forecast.forecaster import Forecaster, Outlook
from faultcast.models.forecast.history import History, Quantity
from faultcast.models.forecast.replay import track_record
from faultcast.models.obstacle import Obstacle
from faultcast.models.scoring import TrackRecord
from faultcast.models.weeks import week_of
from faultcast.tasks.forecast.loading import LEAST_HISTORY, read_history
from faultcast.tasks.running.context import StepContext
from faultcast.tasks.running.fingerprints import Digested, fingerprint
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.subjects import RELEASE, SubjectKind
from faultcast.warehouse.tables import bugs, raw, series
from faultcast.warehouse.tables.data_warnings import DATA_WARNINGS
from faultcast.warehouse.views import Connection

READ_FOR_ANY_KIND = (
    bugs.BUGS,
    bugs.BUG_VERSIONS,
    series.RELEASES,
    series.LINES,
    raw.COVERAGE,
    DATA_WARNINGS,
)
YOUNG_PRODUCT = Obstacle(
    "too_little_data",
    f"There is too little history: a forecast needs {LEAST_HISTORY['least_faults']} faults of the "
    f"product, over {LEAST_HISTORY['least_weeks']} whole weeks or more.",
)
_NO_RECENT_FAULT = Obstacle(
    "too_little_data", "None of its last 26 whole weeks has a fault, so there is nothing to go on."
)


class SourceInputs(Digested):
    """The history of a source's subjects of one kind, and the forecasts that follow from it, each
    made when first asked for.

    `subjects` holds the rows of forecast_units.sql. A subject's number is its place there, and in
    the history's arrays.
    """

    def __init__(self, kind: SubjectKind, subjects: pa.Table, history: History) -> None:
        self.kind, self.subjects, self.history = kind, subjects, history
        self.digest = fingerprint(history, repr(subjects.to_pydict()))
        self.forecaster = Forecaster(history)
        self._outlooks: dict[Quantity, dict[int, Outlook]] = {}

    def rows(self, numbers: Ints) -> list[Row]:
        return self.subjects.take(numbers).to_pylist()

    def columns(self, numbers: Ints, *more: str) -> dict[str, Any]:
        """The key of these subjects and `more` of their columns, with a row for each subject."""
        names = (*self.kind.key, *more)
        return {name: np.array(self.subjects[name])[numbers, None] for name in names}

    def live_rows(self, con: Connection, context_query: str) -> list[Row]:
        """The live subjects' rows, with those of a query that reads them as `forecast_subjects`."""
        con.register("forecast_subjects", self.subjects)
        found = fetch_rows(con, query(context_query))
        own = self.rows(np.array([row["number"] for row in found], np.int64))
        return [row | more for row, more in zip(own, found, strict=True)]

    @cached_property
    def track_record(self) -> TrackRecord | None:
        return track_record(self.forecaster)

    @cached_property
    def live(self) -> dict[int, Ints]:
        """The numbers of the live subjects, by origin. A subject's origin is the end of its own
        last known week, which is usually everyone's."""
        is_live = self.subjects["is_live"].to_numpy()
        origins = np.array([week_of(day) for day in self.subjects["as_of"].to_pylist()])
        return {
            int(origin): np.flatnonzero(is_live & (origins == origin))
            for origin in np.unique(origins[is_live])
        }

    def outlooks(self, series: Quantity = "faults") -> dict[int, Outlook]:
        """The coming year of the live subjects, by origin. Those with nothing to go on are left
        out, as is an origin that has no others."""
        if series not in self._outlooks:
            found = {}
            for origin, numbers in self.live.items():
                wanted = [row["number"] for row in self.rows(numbers) if not _ruled_out(row)]
                now = self.forecaster.situations(origin)
                now = now.take(np.isin(now.release, wanted))
                if len(now.release):
                    found[origin] = self.forecaster.outlook(now, series)
            self._outlooks[series] = found
        return self._outlooks[series]


def obstacle_of(row: Row) -> Obstacle:
    """Why a live subject, given as its row of `SourceInputs`, is in no outlook."""
    if row["status"] in ("incomplete", "not_started", "no_faults"):
        return Obstacle(row["status"], row["reason"])
    return _ruled_out(row) or _NO_RECENT_FAULT


def _ruled_out(row: Row) -> Obstacle | None:
    """Why a subject gets no forecast, even if it has recent faults to make one from."""
    if row["status"] == "changed_habits":
        return Obstacle(row["status"], row["reason"])
    return None if row["has_history"] else YOUNG_PRODUCT


def shared_source(context: StepContext, source: str, kind: SubjectKind) -> SourceInputs:
    """`load_source`, once for all the steps of a run, so that they share its forecasts."""
    weekly = (kind.tables["weekly_faults"], kind.tables["weekly_effort"])
    return context.memo.get(
        ("history", source, kind),
        made_from=context.tx.version(*READ_FOR_ANY_KIND, *weekly),
        make=lambda: load_source(context.tx.con, context.config, source, kind),
    )


def load_source(
    con: Connection, config: Config, source: str, kind: SubjectKind = RELEASE
) -> SourceInputs:
    """Reads the source. Effort is the reporters' alone where there are no resolved times."""
    return SourceInputs(kind, *read_history(con, config, source, kind))

"""A source's history and its forecasts, which the steps of one transaction share."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pyarrow as pa

from faultcast.config import Config
from faultcast.models.arrays import Ints
from faultcast.models.forecast.forecaster import Forecaster, Outlook
from faultcast.models.forecast.history import History, Quantity, week_of
from faultcast.models.forecast.replay import TrackRecord, track_record
from faultcast.models.obstacle import Obstacle
from faultcast.tasks.forecast.loading import WEEKLY_TABLES, Unit, read_history
from faultcast.tasks.running.fingerprints import fingerprint
from faultcast.warehouse.tables import all_tables
from faultcast.warehouse.transaction import Transaction
from faultcast.warehouse.views import Connection

_FORECASTERS_KEPT = 2  # one source's releases and lines
_latest: dict[str, Forecaster] = {}

_NO_RECENT_FAULT = Obstacle(
    "too_little_data", "None of its last 26 whole weeks has a fault, so there is nothing to go on."
)


@dataclass(frozen=True)
class SourceInputs:
    """A source's history, and the forecasts that follow from it, each made when first asked for.

    `releases` holds the rows of forecast_units.sql, in the order of the history's arrays. In a
    history of lines, each line takes the place of a release.
    """

    releases: pa.Table
    history: History
    _outlooks: dict[Quantity, dict[int, Outlook]] = field(default_factory=dict)

    def rows(self, numbers: Ints) -> list[dict[str, Any]]:
        return self.releases.take(numbers).to_pylist()

    @cached_property
    def forecaster(self) -> Forecaster:
        """The analysis and the backtest of one run are two transactions on the same history, so
        the latest forecasters are kept for the next one."""
        key = fingerprint(self.history)
        _latest[key] = _latest.pop(key) if key in _latest else Forecaster(self.history)
        if len(_latest) > _FORECASTERS_KEPT:
            del _latest[next(iter(_latest))]
        return _latest[key]

    @cached_property
    def track_record(self) -> TrackRecord | None:
        return track_record(self.forecaster)

    @cached_property
    def live(self) -> dict[int, Ints]:
        """The numbers of the live releases, by origin. A release's origin is the end of its own
        last known week, which is usually everyone's."""
        is_live = self.releases["is_live"].to_numpy()
        origins = np.array([week_of(day) for day in self.releases["as_of"].to_pylist()])
        return {
            int(origin): np.flatnonzero(is_live & (origins == origin))
            for origin in np.unique(origins[is_live])
        }

    def outlooks(self, series: Quantity = "faults") -> dict[int, Outlook]:
        """The coming year of the live releases, by origin. Those with nothing to go on are left
        out, as is an origin that has no others."""
        if series not in self._outlooks:
            found = {}
            for origin, numbers in self.live.items():
                now = self.forecaster.situations(origin)
                now = now.take(np.isin(now.release, numbers))
                if len(now.release):
                    found[origin] = self.forecaster.outlook(now, series)
            self._outlooks[series] = found
        return self._outlooks[series]


_loaded: WeakKeyDictionary[Transaction, dict[tuple[str, ...], SourceInputs]] = WeakKeyDictionary()


def obstacle_of(row: dict[str, Any]) -> Obstacle:
    """Why a live release or line, given as its row of `SourceInputs`, is in no outlook."""
    if row["status"] in ("incomplete", "not_started", "no_faults"):
        return Obstacle(row["status"], row["reason"])
    return _NO_RECENT_FAULT


def source_names(con: Connection) -> list[str]:
    return [
        name for (name,) in con.sql("select distinct source from releases order by 1").fetchall()
    ]


def shared_source(
    tx: Transaction, config: Config, source: str, by: Unit = "release"
) -> SourceInputs:
    """`load_source`, once for all the steps of a transaction, so that they share its forecasts."""
    tables = [all_tables()[name] for name in ("bugs", "bug_versions", f"{by}s", *WEEKLY_TABLES[by])]
    key = (source, by, *tx.version(*tables))
    loaded = _loaded.setdefault(tx, {})
    if key not in loaded:
        loaded[key] = load_source(tx.con, config, source, by)
    tx.con.register(f"forecast_{by}s", loaded[key].releases)
    return loaded[key]


def load_source(con: Connection, config: Config, source: str, by: Unit = "release") -> SourceInputs:
    """Reads the source, and leaves `forecast_releases` or `forecast_lines` behind as a view for
    further queries. Effort is the reporters' alone where there are no resolved times."""
    return SourceInputs(*read_history(con, config, source, by))

"""Reads a source's releases, or its lines, out of the warehouse as the forecaster takes them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, get_args
from weakref import WeakKeyDictionary

import numpy as np
import pyarrow as pa

from faultcast.config import Config
from faultcast.models.arrays import Ints
from faultcast.models.forecast.forecaster import Forecaster, Outlook
from faultcast.models.forecast.history import NEVER, History, Quantity, Weekly, week_of
from faultcast.models.obstacle import Obstacle
from faultcast.warehouse.queries import query
from faultcast.warehouse.tables import all_tables
from faultcast.warehouse.transaction import Transaction
from faultcast.warehouse.views import Connection

Unit = Literal["release", "line"]

# The weekly faults and the weekly effort of each unit.
_WEEKLY_TABLES: dict[Unit, tuple[str, str]] = {
    "release": ("weekly_faults", "weekly_effort"),
    "line": ("weekly_line_faults", "weekly_line_effort"),
}
_NO_RECENT_FAULT = Obstacle(
    "too_little_data", "None of its last 26 whole weeks has a fault, so there is nothing to go on."
)


@dataclass(frozen=True)
class SourceInputs:
    """A source's history, and the forecasts that follow from it, each made when first asked for.

    `releases` holds the rows of forecast_releases.sql or forecast_lines.sql, in the order of the
    history's arrays. In a history of lines, each line takes the place of a release.
    """

    releases: pa.Table
    history: History
    _outlooks: dict[Quantity, dict[int, Outlook]] = field(default_factory=dict)

    def rows(self, numbers: Ints) -> list[dict[str, Any]]:
        return self.releases.take(numbers).to_pylist()

    @cached_property
    def forecaster(self) -> Forecaster:
        return Forecaster(self.history)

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
    tables = [all_tables()[name] for name in ("bugs", f"{by}s", *_WEEKLY_TABLES[by])]
    key = (source, by, *tx.version(*tables))
    loaded = _loaded.setdefault(tx, {})
    if key not in loaded:
        loaded[key] = load_source(tx.con, config, source, by)
    tx.con.register(f"forecast_{by}s", loaded[key].releases)
    return loaded[key]


def load_source(con: Connection, config: Config, source: str, by: Unit = "release") -> SourceInputs:
    """Reads the source, and leaves `forecast_releases` or `forecast_lines` behind as a view for
    further queries. Effort is the reporters' alone where there are no resolved times."""
    params = {"source": source}
    releases = con.sql(query(f"forecast/forecast_{by}s"), params=params).to_arrow_table()
    con.register(f"forecast_{by}s", releases)
    faults, effort = _WEEKLY_TABLES[by]
    series = query("forecast/forecast_series").format(unit=by, faults=faults, effort=effort)
    weeks = con.sql(series, params=params).to_arrow_table()
    number, week = (weeks[name].to_numpy().astype(np.int64) for name in ("number", "week"))
    starts = np.array([(day.toordinal() - 1) / 7 for day in releases["started_on"].to_pylist()])
    known_until = [week_of(day) if day else 0 for day in releases["known_until"].to_pylist()]
    rules = config.sources.get(source)
    history = History(
        names=tuple(releases[by].to_pylist()),
        product=releases["product_number"].to_numpy(),
        is_rolling=releases["is_rolling"].to_numpy(),
        given_start=np.where(releases["has_given_start"].to_numpy(), starts, NEVER),
        known_until=np.array(known_until, np.int64),
        is_product_known=releases["is_product_known"].to_numpy(),
        has_effort=releases["has_resolved_times"].to_numpy(),
        has_windows=rules is not None and rules.release_by == "window",
        series={
            name: Weekly.of(len(releases), number, week, weeks[name].to_numpy().astype(np.float64))
            for name in get_args(Quantity)
        },
    )
    return SourceInputs(releases, history)

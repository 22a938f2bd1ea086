"""Reads a source out of the warehouse as the forecaster takes it."""

from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
import pyarrow as pa

from faultcast.config import Config
from faultcast.models.arrays import Ints
from faultcast.models.forecast.history import NEVER, History, Quantity, Weekly, week_of
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection


@dataclass(frozen=True)
class SourceInputs:
    """`releases` holds the rows of forecast_releases.sql, in the order of the history's arrays."""

    releases: pa.Table
    history: History

    def rows(self, numbers: Ints) -> list[dict[str, Any]]:
        return self.releases.take(numbers).to_pylist()


def source_names(con: Connection) -> list[str]:
    return [
        name for (name,) in con.sql("select distinct source from releases order by 1").fetchall()
    ]


def load_source(con: Connection, config: Config, source: str) -> SourceInputs:
    """Leaves the temporary table `forecast_releases` behind for further queries."""
    params = {"source": source}
    numbered = query("forecast/forecast_releases")
    con.execute(f"create or replace temp table forecast_releases as {numbered}", params)
    releases = con.sql("from forecast_releases order by number").to_arrow_table()
    weeks = con.sql(query("forecast/forecast_series"), params=params).to_arrow_table()
    number, week = (weeks[name].to_numpy().astype(np.int64) for name in ("number", "week"))
    starts = np.array([(day.toordinal() - 1) / 7 for day in releases["started_on"].to_pylist()])
    rules = config.sources.get(source)
    history = History(
        names=tuple(releases["release"].to_pylist()),
        product=releases["product_number"].to_numpy(),
        is_rolling=releases["is_rolling"].to_numpy(),
        given_start=np.where(releases["has_given_start"].to_numpy(), starts, NEVER),
        known_until=np.array([week_of(d) if d else 0 for d in releases["known_until"].to_pylist()]),
        is_product_known=releases["is_product_known"].to_numpy(),
        has_effort=releases["has_resolved_times"].to_numpy(),
        has_windows=rules is not None and rules.release_by == "window",
        series={
            name: Weekly.of(len(releases), number, week, weeks[name].to_numpy().astype(np.float64))
            for name in get_args(Quantity)
        },
    )
    return SourceInputs(releases, history)

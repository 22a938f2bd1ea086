"""Reads a source's backlogs out of the warehouse."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import groupby

import numpy as np
import pyarrow as pa

from faultcast.config import Config
from faultcast.models.backlog.inflow import FaultForecasts
from faultcast.models.backlog.replay import Replay, replay_lines, replay_product
from faultcast.models.backlog.turnover import Cohorts, Turnover
from faultcast.models.forecast.weekly import NEVER
from faultcast.models.weeks import week_of
from faultcast.tasks.forecast.missing import Missing, read_missing
from faultcast.warehouse.bug_lists import with_relations
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.subjects import Subject
from faultcast.warehouse.views import Connection

_LINES = """
select product, line, known_until::date as known_until, is_live, status <> 'incomplete' as is_whole
from lines where source = $source order by product, line_order, line
"""


@dataclass(frozen=True)
class Backlog:
    """The faults of a product or a line, by when they were opened and resolved.

    `is_whole` says that all its bugs are held. `with_inflows` gives it its `faults`.
    """

    subject: Subject
    origin: int
    is_live: bool
    is_whole: bool
    cohorts: Cohorts
    missing: Missing
    faults: FaultForecasts | None = None

    @cached_property
    def turnover(self) -> Turnover:
        return Turnover.until(self.cohorts, self.origin, self.missing.weeks)


@dataclass(frozen=True)
class ProductBacklogs:
    """The backlog of a product, and those of its lines, oldest first.

    `has_times` says that most of the bugs that are closed say when, and `has_states` that each says
    whether it is open.
    """

    whole: Backlog
    lines: list[Backlog]
    has_times: bool
    has_states: bool

    def replays(self) -> dict[Subject, Replay]:
        """The replay of each of these backlogs that can have one."""
        if not self.has_times:
            return {}
        whole = self.whole
        replays = {}
        if whole.is_whole:
            replays[whole.subject] = replay_product(whole.turnover, whole.faults)
        # A line that was backfilled on its own can be known for longer than its product.
        end = max(backlog.origin for backlog in (whole, *self.lines))
        product = whole.turnover if end == whole.origin else Turnover.until(whole.cohorts, end)
        of_lines = replay_lines(product, [(line.turnover, line.faults) for line in self.lines])
        for line, replay in zip(self.lines, of_lines, strict=True):
            if line.is_whole:
                replays[line.subject] = replay
        return replays


@dataclass(frozen=True)
class BacklogReader:
    """Reads one source as it was on the day `as_of`, or as it is now."""

    con: Connection
    config: Config
    source: str
    as_of: date | None = None

    def open_counts(self) -> list[Row]:
        """A row for each release."""
        return self._select(query("backlog/open_counts")).to_pylist()

    def products(self, is_backtest: bool = False) -> list[ProductBacklogs]:
        products = self._select(query("backlog/products")).to_pylist()
        lines = self._lines()
        units = [
            (product["product"], line, _last_origin(product, lines.get(product["product"], [])))
            for product in products
            for line in (None, *(row["line"] for row in lines.get(product["product"], [])))
        ]
        cohorts, starts = self._cohorts(units, is_backtest or self.as_of is not None)
        of_products = read_missing(self.con, self.source, by_version=False)
        of_lines = read_missing(self.con, self.source, by_version=True)
        found, number = [], 0
        for product in products:
            own_lines = lines.get(product["product"], [])
            bounds = starts[number : number + len(own_lines) + 2]
            missing = of_products[product["product"]], of_lines[product["product"]]
            found.append(_product(self.source, product, own_lines, cohorts, bounds, *missing))
            number += len(own_lines) + 1
        return found

    def _lines(self) -> dict[str, list[Row]]:
        """The rows of each product's lines, oldest first."""
        rows = fetch_rows(self.con, _LINES, {"source": self.source})
        return {name: list(lines) for name, lines in groupby(rows, lambda row: row["product"])}

    def _cohorts(
        self, units: list[tuple[str, str | None, int]], is_past_day: bool
    ) -> tuple[Cohorts, list[int]]:
        """The cohorts of all the units in turn, and where those of each one start."""
        numbered = {
            "number": pa.array(range(len(units)), pa.int32()),
            "product": pa.array([product for product, _, _ in units], pa.string()),
            "line": pa.array([line for _, line, _ in units], pa.string()),
            "origin": pa.array([origin for _, _, origin in units], pa.int32()),
        }
        self.con.register("backlog_units", pa.table(numbered))
        rows = self._select(query("backlog/cohorts"), never=NEVER, is_past_day=is_past_day)
        self.con.unregister("backlog_units")
        cohorts = Cohorts(
            opened=rows["opened"].to_numpy().astype(np.int64),
            resolved=rows["resolved"].to_numpy().astype(np.int64),
            is_migrated=rows["is_migrated"].to_numpy(),
            bugs=rows["bugs"].to_numpy().astype(np.float64),
        )
        starts = np.searchsorted(rows["number"].to_numpy(), np.arange(len(units) + 1))
        return cohorts, starts.tolist()

    def _select(self, select: str, **params: object) -> pa.Table:
        """Runs a query that reads `faults` and `product_spans`."""
        faults = with_relations(query("backlog/faults"), self.as_of)
        spans = query("forecast/product_spans")
        params |= {
            "source": self.source,
            "as_of": self.as_of,
            "use_changed_time": self.config.effort.use_changed_time,
        }
        whole = f"with faults as ({faults}), product_spans as ({spans}) from ({select})"
        return self.con.sql(whole, params=params).to_arrow_table()


def _last_origin(product: Row, lines: list[Row]) -> int:
    """A line that was backfilled on its own can be known for longer than its product."""
    return max(week_of(row["known_until"] or date.min) for row in (product, *lines))


def _product(
    source: str,
    row: Row,
    lines: list[Row],
    cohorts: Cohorts,
    bounds: list[int],
    missing: Missing,
    missing_in_lines: Missing,
) -> ProductBacklogs:
    """A product with its lines, from their rows.

    `bounds` parts the product's cohorts: first those of no line, then those of each line.
    """
    known_until = row["known_until"] or date.min
    whole = Backlog(
        Subject(source, row["product"]),
        origin=week_of(known_until),
        is_live=True,
        is_whole=row["is_whole"],
        cohorts=cohorts.take(slice(bounds[0], bounds[-1])),
        missing=missing,
    )
    of_lines = [
        Backlog(
            Subject(source, row["product"], line=line["line"]),
            origin=week_of(line["known_until"] or known_until),
            is_live=line["is_live"],
            is_whole=line["is_whole"],
            cohorts=cohorts.take(slice(start, end)),
            missing=missing_in_lines,
        )
        for line, start, end in zip(lines, bounds[1:-1], bounds[2:], strict=True)
    ]
    return ProductBacklogs(whole, of_lines, row["has_times"], row["has_states"])

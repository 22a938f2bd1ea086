"""Reads a source's faults by component out of the warehouse."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from faultcast.config import Config
from faultcast.models.arrays import Bools, Floats, Ints
from faultcast.models.forecast.weekly import NEVER
from faultcast.models.gaps import filled
from faultcast.models.product.reports import Reports
from faultcast.models.weeks import week_of
from faultcast.tasks.forecast.missing import read_missing
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection

_NO_LINE = -1
_WEEKS = np.int64(1_000_000)  # more than any week's number, so that two fit in one integer


@dataclass(frozen=True)
class ComponentFaults:
    """A product's faults in the whole weeks from `first` up to the origin `end`.

    The arrays run in step. `line` and `component` hold places in `lines` and `components`.
    Bugs that proved to be no faults counted as such up to and with their `last_origin`.
    """

    product: str
    first: int
    end: int
    lines: list[str]
    components: list[str]
    line: Ints
    component: Ints
    week: Ints
    last_origin: Ints
    faults: Ints
    missing: Ints

    @property
    def names_components(self) -> bool:
        return self.components != ["unspecified"]

    def reports(self) -> Reports:
        """All the product's faults, whatever their line and component."""
        pairs, rows = np.unique(self.last_origin * _WEEKS + self.week, return_inverse=True)
        last_origin, week = np.divmod(pairs, _WEEKS)
        faults = np.bincount(rows, self.faults).astype(float)
        return Reports(self.first, self.end, week, last_origin, faults, self.missing)

    def weekly(self, line: str | None = None) -> Floats:
        """Weeks by components: the faults of a line, or of the product, under today's labels."""
        return self._counts(line, self.last_origin == NEVER)

    def seen_at(self, origin: int, line: str | None = None) -> Floats:
        """The weeks before an origin, which is counted from `first`, as the tracker then showed
        them. Those that are missing are filled in."""
        counts = self._counts(line, self.last_origin >= self.first + origin)[:origin]
        return filled(counts, np.isin(self.first + np.arange(origin), self.missing))

    def at_each(
        self, origins: Ints, read: Callable[[Floats, Ints], Floats], line: str | None = None
    ) -> Floats:
        """A row for each origin: what `read` makes of the weeks as they were seen then."""
        rows = [read(self.seen_at(origin, line), np.array([origin])) for origin in origins.tolist()]
        return np.concatenate(rows) if rows else read(self.weekly(line), origins)

    def _counts(self, line: str | None, rows: Bools) -> Floats:
        if line is not None:
            rows = rows & (self.line == self.lines.index(line))
        shape = (self.end - self.first, len(self.components))
        cells = (self.week[rows] - self.first) * shape[1] + self.component[rows]
        return np.bincount(cells, self.faults[rows], math.prod(shape)).reshape(shape).astype(float)


def load_components(
    con: Connection, config: Config, source: str, as_of: date | None = None
) -> list[ComponentFaults]:
    """The products of the source that have a fault in a whole week."""
    params = {"source": source, "as_of": as_of}
    spans = query("forecast/product_spans")
    ends = dict(con.execute(f"select product, known_until from ({spans})", params).fetchall())
    weeks = f"with product_spans as ({spans}) from ({query('components/weeks')})"
    rules = {"fixed_only": config.faults.fixed_only, "never": NEVER}
    missing = read_missing(con, source, by_version=False)
    return [
        _product(name, week_of(ends[name]), rows, missing[name].weeks)
        for name, rows in _by_product(con.sql(weeks, params=params | rules).to_arrow_table())
    ]


def _by_product(rows: pa.Table) -> Iterator[tuple[str, pa.Table]]:
    """Each product's name and rows, from `rows` that are ordered by product."""
    start = 0
    for counted in pc.value_counts(rows["product"]).to_pylist():
        yield counted["values"], rows.slice(start, counted["counts"])
        start += counted["counts"]


def _product(name: str, end: int, rows: pa.Table, missing: Ints) -> ComponentFaults:
    line, component = (
        rows[column].combine_chunks().dictionary_encode() for column in ("line", "component")
    )
    week = rows["week"].to_numpy()
    return ComponentFaults(
        product=name,
        first=int(week.min()),
        end=end,
        lines=line.dictionary.to_pylist(),
        components=component.dictionary.to_pylist(),
        line=line.indices.fill_null(_NO_LINE).to_numpy(),
        component=component.indices.to_numpy(),
        week=week,
        last_origin=rows["last_origin"].to_numpy(),
        faults=rows["faults"].to_numpy(),
        missing=missing,
    )

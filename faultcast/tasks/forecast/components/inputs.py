"""Reads a source's faults by component out of the warehouse."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from faultcast.models.arrays import Floats, Ints
from faultcast.models.weeks import week_of
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection

_NO_LINE = -1


@dataclass(frozen=True)
class ComponentFaults:
    """A product's faults in the whole weeks from `first` up to the origin `end`.

    The arrays run in step. `line` and `component` hold places in `lines` and `components`.
    """

    product: str
    first: int
    end: int
    lines: list[str]
    components: list[str]
    line: Ints
    component: Ints
    week: Ints
    faults: Ints

    def weekly(self, line: str | None = None) -> Floats:
        """Weeks by components: the faults of a line, or of the whole product."""
        rows = slice(None) if line is None else self.line == self.lines.index(line)
        counts = np.zeros((self.end - self.first, len(self.components)))
        np.add.at(counts, (self.week[rows] - self.first, self.component[rows]), self.faults[rows])
        return counts


def load_components(con: Connection, source: str, as_of: date | None) -> list[ComponentFaults]:
    """The products of the source that name a component."""
    params = {"source": source, "as_of": as_of}
    spans = query("forecast/product_spans")
    ends = dict(con.execute(f"select product, known_until from ({spans})", params).fetchall())
    weeks = f"with product_spans as ({spans}) from ({query('components/weeks')})"
    products = (
        _product(name, week_of(ends[name]), rows)
        for name, rows in _by_product(con.sql(weeks, params=params).to_arrow_table())
    )
    return [product for product in products if product.components != ["unspecified"]]


def _by_product(rows: pa.Table) -> Iterator[tuple[str, pa.Table]]:
    """Each product's name and rows, from `rows` that are ordered by product."""
    start = 0
    for counted in pc.value_counts(rows["product"]).to_pylist():
        yield counted["values"], rows.slice(start, counted["counts"])
        start += counted["counts"]


def _product(name: str, end: int, rows: pa.Table) -> ComponentFaults:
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
        faults=rows["faults"].to_numpy(),
    )

"""Schemas as data: what a table's declaration holds."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

SqlType = Literal[
    "VARCHAR", "INTEGER", "BIGINT", "DOUBLE", "BOOLEAN", "DATE", "TIMESTAMP", "JSON", "VARCHAR[]"
]


@dataclass(frozen=True)
class Column:
    name: str
    type: SqlType
    description: str


@dataclass(frozen=True)
class Table:
    """A table of the warehouse. `description` states its grain, and `key` is unique."""

    name: str
    description: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]


def check_names(table: Table, names: Iterable[str]) -> None:
    if unknown := set(names).difference(table.column_names):
        raise ValueError(f"{table.name} declares no column {', '.join(sorted(unknown))}")


SOURCE = Column("source", "VARCHAR", "Name of the tracker or export, as configured or imported.")
PRODUCT = Column("product", "VARCHAR", "Product, project or package.")
RELEASE = Column("release", "VARCHAR", "Name of the release.")
COMPONENT = Column("component", "VARCHAR", "Component of the product.")
WEEK_START = Column("week_start", "DATE", "The Monday on which the week starts, UTC.")
WEEK = Column("week", "INTEGER", "Week of the release's life: 1 is the week in which it started.")
REASON = Column("reason", "VARCHAR", "The status in plain words; null where nothing needs saying.")
ANALYSED_AT = Column("analysed_at", "TIMESTAMP", "When the analysis that gave this row ran.")
ORIGIN_BASIS = Column(
    "origin_basis",
    "VARCHAR",
    "`live` or null: made when its origin was the latest. `replayed`: made later, by `--as-of`. "
    "`assumed`: by an `--as-of` past the export's end, and kept only until the next analysis.",
)

RELEASE_COLUMNS = (SOURCE, PRODUCT, RELEASE)
RELEASE_KEY = ("source", "product", "release")


def history_of(table: Table) -> Table:
    """The table that keeps each version of the rows of `table`. Every analysis fills it."""
    return Table(
        f"{table.name}_history",
        f"Every version of the rows of `{table.name}`. A result is added whenever it changes, "
        "except by `--as-of`, and is never rewritten.",
        (*table.key, ANALYSED_AT.name),
        (*table.columns, ANALYSED_AT),
    )

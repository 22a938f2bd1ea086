"""Schemas as data: what a table's declaration holds."""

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


SOURCE = Column("source", "VARCHAR", "Name of the tracker or export, as configured or imported.")
PRODUCT = Column("product", "VARCHAR", "Product, project or package.")
RELEASE = Column("release", "VARCHAR", "Name of the release.")
COMPONENT = Column("component", "VARCHAR", "Component of the product.")
WEEK_START = Column("week_start", "DATE", "The Monday on which the week starts, UTC.")
WEEK = Column("week", "INTEGER", "Week of the release's life: 1 is the week in which it started.")
REASON = Column("reason", "VARCHAR", "The status in plain words; null where nothing needs saying.")

RELEASE_COLUMNS = (SOURCE, PRODUCT, RELEASE)
RELEASE_KEY = ("source", "product", "release")


def history_of(table: Table) -> Table:
    """The table that keeps each earlier version of the rows of `table`."""
    analysed_at = Column("analysed_at", "TIMESTAMP", "When the analysis that gave this row ran.")
    return Table(
        f"{table.name}_history",
        f"Every version of the rows of `{table.name}`: a release is added whenever it is refitted.",
        (*table.key, analysed_at.name),
        (*table.columns, analysed_at),
    )

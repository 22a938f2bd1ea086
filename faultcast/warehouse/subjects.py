"""What an answer is about: a release, line, target or product, and where each kind's rows are.

Code and SQL that serve several kinds name a table by its role, such as `backlogs`, and leave the
choice of the table to the kind.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from faultcast.warehouse.queries import query
from faultcast.warehouse.schema import Table
from faultcast.warehouse.tables import (
    backlog,
    component_forecasts,
    forecasts,
    product_forecasts,
    series,
)
from faultcast.warehouse.tables.line_verdicts import LINE_VERDICTS
from faultcast.warehouse.tables.verdicts import VERDICTS
from faultcast.warehouse.views import Connection


@dataclass(frozen=True, eq=False)
class SubjectKind:
    """A kind of subject. `listing` is SQL for a relation with a row for each subject.

    `tables` lacks the roles of the answers that are not given for this kind.
    """

    name: str
    key: tuple[str, ...]
    listing: str
    tables: Mapping[str, Table]

    def sql(self, template: str, **more: str) -> str:
        """Fills in `{unit}` (the kind's name), `{key}`, `{subjects}`, and each role's table."""
        relations = {role: self._relation(table) for role, table in self.tables.items()}
        key = ", ".join(self.key)
        return template.format(unit=self.name, key=key, subjects=self.listing, **relations, **more)

    def query(self, name: str, **more: str) -> str:
        """A file of `sql/`, for this kind."""
        return self.sql(query(name), **more)

    def _relation(self, table: Table) -> str:
        """In a table that products share with lines, a product's rows have no line."""
        if "line" in table.key and "line" not in self.key:
            return f"(from {table.name} where line is null)"
        return table.name


_BACKLOG_TABLES = {
    "backlogs": backlog.BACKLOGS,
    "backlog_forecasts": backlog.BACKLOG_FORECASTS,
    "weekly_backlogs": backlog.WEEKLY_BACKLOGS,
}

RELEASE = SubjectKind(
    "release",
    ("source", "product", "release"),
    "releases",
    {
        "weekly_faults": series.WEEKLY_FAULTS,
        "weekly_effort": series.WEEKLY_EFFORT,
        "faults_forecasts": forecasts.FORECASTS,
        "severe_faults_forecasts": forecasts.SEVERE_FORECASTS,
        "effort_days_forecasts": forecasts.EFFORT_FORECASTS,
        "forecast_weeks": forecasts.FORECAST_WEEKS,
        "forecast_rates": forecasts.FORECAST_RATES,
        "surprises": forecasts.SURPRISES,
        "backlogs": backlog.RELEASE_BACKLOGS,
        "verdicts": VERDICTS,
    },
)
LINE = SubjectKind(
    "line",
    ("source", "product", "line"),
    "lines",
    {
        "weekly_faults": series.WEEKLY_LINE_FAULTS,
        "weekly_effort": series.WEEKLY_LINE_EFFORT,
        "faults_forecasts": forecasts.LINE_FORECASTS,
        "severe_faults_forecasts": forecasts.LINE_FORECASTS,
        "effort_days_forecasts": forecasts.LINE_FORECASTS,
        "forecast_weeks": forecasts.LINE_FORECAST_WEEKS,
        "forecast_rates": forecasts.LINE_FORECAST_RATES,
        **_BACKLOG_TABLES,
        "backlog_backtests": backlog.LINE_BACKLOG_BACKTESTS,
        "component_forecasts": component_forecasts.LINE_COMPONENT_FORECASTS,
        "verdicts": LINE_VERDICTS,
    },
)
PRODUCT = SubjectKind(
    "product",
    ("source", "product"),
    f"({query('series/products').strip()})",
    {
        "weekly_faults": series.WEEKLY_FAULTS,  # those of its releases, to be summed
        "forecast_rates": product_forecasts.PRODUCT_FORECAST_RATES,
        "verdicts": product_forecasts.PRODUCT_VERDICTS,
        **_BACKLOG_TABLES,
        "backlog_backtests": backlog.BACKLOG_BACKTESTS,
        "component_forecasts": component_forecasts.COMPONENT_FORECASTS,
    },
)
TARGET = SubjectKind("target", ("source", "product", "target"), "targets", {})
KINDS = (RELEASE, LINE, TARGET, PRODUCT)


@dataclass(frozen=True)
class Subject:
    """One release, line or target, or with none of them a whole product."""

    source: str
    product: str
    release: str | None = None
    line: str | None = None
    target: str | None = None

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> "Subject":
        """The narrowest subject that a row names."""
        if row.get("target") is not None:
            return cls(row["source"], row["product"], target=row["target"])
        if row.get("release") is not None:
            return cls(row["source"], row["product"], release=row["release"])
        return cls(row["source"], row["product"], line=row.get("line"))

    @property
    def kind(self) -> SubjectKind:
        if self.target is not None:
            return TARGET
        if self.release is not None:
            return RELEASE
        return PRODUCT if self.line is None else LINE

    @property
    def name(self) -> str:
        """Its value in the last column of its kind's key."""
        return self.key[self.kind.name]

    @property
    def key(self) -> dict[str, str]:
        """Its columns in its kind's tables."""
        return {name: value for name, value in vars(self).items() if value is not None}


def source_names(con: Connection) -> list[str]:
    """The sources that have anything to answer about."""
    found = con.sql("select distinct source from releases order by 1").fetchall()
    return [name for (name,) in found]

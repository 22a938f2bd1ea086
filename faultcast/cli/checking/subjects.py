"""Finds the release, line or product that `check` is asked about."""

from dataclasses import dataclass
from typing import Literal

from faultcast.errors import FaultcastError
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection

SubjectKind = Literal["release", "line", "product"]

_SHOWN = 10
_TABLES: dict[SubjectKind, dict[str, str]] = {
    "release": {
        "rates": "forecast_rates",
        "weekly_faults": "weekly_faults",
        "verdicts": "verdicts",
        "backlogs": "release_backlogs",
        "successor": "successor",
    },
    "line": {
        "rates": "line_forecast_rates",
        "weekly_faults": "weekly_line_faults",
        "verdicts": "line_verdicts",
        "backlogs": "backlogs",
        "successor": "null",
    },
}


@dataclass(frozen=True)
class Subject:
    """The release, line or product that is checked.

    `facts` is its row of check_subjects.sql, or of check_products.sql.
    """

    kind: SubjectKind
    facts: Row

    @property
    def title(self) -> str:
        product = self.facts["product"]
        if self.kind == "release":
            return f"{product} {self.facts['release']}"
        if self.kind == "line":
            return f"Line {self.facts['line']} of {product}"
        return product


def find_subject(
    con: Connection, release: str | None, line: str | None, product: str | None, source: str | None
) -> Subject:
    """The one release, line or product that the options name.

    A name given as a release is taken for a line's where no release has it.
    """
    within = {"product": product, "source": source}
    if release is not None:
        found = _named(con, "release", release, within) or _named(con, "line", release, within)
        return _the_one(found, f"release {release!r}", "source, product, release from releases")
    if line is not None:
        found = _named(con, "line", line, within)
        return _the_one(found, f"line {line!r}", "source, product, line from lines")
    rows = fetch_rows(con, query("advice/check_products"), within)
    found = [Subject("product", row) for row in rows]
    what = f"product {product!r}" if product else "product"
    return _the_one(found, what, "distinct source, product from releases")


def doubts_about(con: Connection, subject: Subject) -> list[str]:
    """The warnings that some of its product's bugs may be missing, which would help it to pass."""
    found = con.execute(
        "select message from data_warnings where kind in ('gap', 'cap') and source = $source "
        "and coalesce(product = $product, true) order by all",
        {name: subject.facts[name] for name in ("source", "product")},
    )
    return [message for (message,) in found.fetchall()]


def _named(con: Connection, kind: SubjectKind, name: str, within: Row) -> list[Subject]:
    sql = query("advice/check_subjects").format(unit=kind, **_TABLES[kind])
    return [Subject(kind, row) for row in fetch_rows(con, sql, within | {"name": name})]


def _the_one(found: list[Subject], what: str, known: str) -> Subject:
    if not found:
        raise FaultcastError(
            f"No {what} is known. Check it, and any --product and --source, against "
            f'`faultcast sql "select {known}"`.'
        )
    if len(found) > 1:
        owners = [f"{each.facts['product']} ({each.facts['source']})" for each in found[:_SHOWN]]
        raise FaultcastError(
            f"There is more than one {what}: {', '.join(owners)}"
            f"{' and others' if len(found) > _SHOWN else ''}. Choose with --product or --source."
        )
    return found[0]

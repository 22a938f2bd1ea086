"""The queries behind the pages. Each runs once for many pages, and is shown as it runs for one.

A query of `sql/release/`, `sql/line/` or `sql/product/` selects the page's key first, and has
`{page}` where the condition on that key goes. Those of `sql/overview/` serve the first page alone.
"""

from collections import defaultdict, namedtuple
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from operator import attrgetter
from typing import Any, Literal

from faultcast.warehouse.queries import literal
from faultcast.warehouse.views import Connection

PageKind = Literal["release", "line", "product"]
Key = tuple[str, ...]
NamedRow = Any  # a named tuple of a query's columns

KEYS: dict[PageKind, Key] = {
    "release": ("source", "product", "release"),
    "line": ("source", "product", "line"),
    "product": ("source", "product"),
}
_PAGES_IN_MEMORY = {"release": 256, "line": 256, "product": 32}


@dataclass(frozen=True)
class Facts:
    """The rows of one page, by the name of their query."""

    kind: PageKind
    key: Key
    rows: dict[str, list[NamedRow]]

    def __getitem__(self, name: str) -> list[NamedRow]:
        return self.rows.get(name, [])

    @property
    def about(self) -> NamedRow:
        """The one row that every page has."""
        return self.rows["about"][0]

    def sql(self, *names: str) -> str:
        """Those of these queries that have rows, as they would run for this page alone."""
        pairs = zip(KEYS[self.kind], self.key, strict=True)
        page = " and ".join(f"{column} = {literal(value)}" for column, value in pairs)
        return ";\n\n".join(sql_of(f"{self.kind}/{name}", page) for name in names if self[name])


def sql_of(name: str, page: str = "true") -> str:
    """The query with this path under `sql/`; by default for all pages at once."""
    return _text(name).format(page=page)


def fetch(con: Connection, sql: str) -> list[NamedRow]:
    result = con.execute(sql)
    row = namedtuple("Row", [column[0] for column in result.description])  # type: ignore[misc]
    return list(map(row._make, result.fetchall()))


def page_hashes(con: Connection, kind: PageKind) -> dict[Key, str]:
    """Every page, with a hash of all its rows."""
    key = ", ".join(KEYS[kind])
    parts = " union all ".join(
        f"select {key}, hash(fact) as hashed, {name == 'about'} as is_about "
        f"from ({_unordered(sql_of(f'{kind}/{name}'))}) as fact"
        for name in _names(kind)
    )
    hashes = con.execute(
        f"select {key}, sum(hashed) from ({parts}) "
        "group by all having bool_or(is_about) order by all"
    )
    return {tuple(page): f"{hashed:x}" for *page, hashed in hashes.fetchall()}


def load_facts(con: Connection, kind: PageKind, keys: Sequence[Key]) -> Iterator[Facts]:
    """The rows of these pages, read a batch of pages at a time."""
    columns, width = ", ".join(KEYS[kind]), len(KEYS[kind])
    lists = ", ".join(f"unnest(?::varchar[]) as {column}" for column in KEYS[kind])
    page = f"({columns}) in (select {columns} from wanted)"
    for first in range(0, len(keys), _PAGES_IN_MEMORY[kind]):
        batch = keys[first : first + _PAGES_IN_MEMORY[kind]]
        con.execute(
            f"create or replace temp table wanted as select {lists}",
            [list(values) for values in zip(*batch, strict=True)],
        )
        rows: dict[Key, dict[str, list[NamedRow]]] = {key: defaultdict(list) for key in batch}
        for name in _names(kind):
            for row in fetch(con, sql_of(f"{kind}/{name}", page)):
                rows[row[:width]][name].append(row)
        yield from (Facts(kind, key, rows[key]) for key in batch)


def grouped(rows: Sequence[NamedRow], *columns: str) -> dict[Any, list[NamedRow]]:
    """The rows by their value in a column, or by the tuple of their values in several."""
    groups, value_of = defaultdict(list), attrgetter(*columns)
    for row in rows:
        groups[value_of(row)].append(row)
    return dict(groups)


@cache
def _text(name: str) -> str:
    return (files(__package__) / "sql" / f"{name}.sql").read_text(encoding="utf-8").strip()


@cache
def _names(kind: PageKind) -> list[str]:
    folder = files(__package__) / "sql" / kind
    return sorted(file.name.removesuffix(".sql") for file in folder.iterdir())


def _unordered(sql: str) -> str:
    return sql.partition("\norder by ")[0]

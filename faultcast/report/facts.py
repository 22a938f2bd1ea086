"""The queries behind the pages. Each runs once for many pages, and is shown as it runs for one.

A query of `sql/release/` or `sql/product/` selects the page's key first, and has `{page}` where
the condition on that key goes.
"""

from collections import defaultdict, namedtuple
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, Literal

from faultcast.warehouse.queries import literal
from faultcast.warehouse.views import Connection

Kind = Literal["release", "product"]
Key = tuple[str, ...]
Row = Any  # a named tuple of a query's columns

_KEYS = {"release": ("source", "product", "release"), "product": ("source", "product")}
_PAGES_IN_MEMORY = {"release": 256, "product": 32}


@dataclass(frozen=True)
class Facts:
    """The rows of one page, by the name of their query."""

    kind: Kind
    key: Key
    rows: dict[str, list[Row]]

    def __getitem__(self, name: str) -> list[Row]:
        return self.rows.get(name, [])

    def sql(self, *names: str) -> str:
        pairs = zip(_KEYS[self.kind], self.key, strict=True)
        page = " and ".join(f"{column} = {literal(value)}" for column, value in pairs)
        return ";\n\n".join(_queries(self.kind)[name].format(page=page) for name in names)


def fetch(con: Connection, sql: str) -> list[Row]:
    result = con.execute(sql)
    row = namedtuple("Row", [column[0] for column in result.description])  # type: ignore[misc]
    return list(map(row._make, result.fetchall()))


def overview(con: Connection, name: str) -> list[Row]:
    return fetch(con, overview_sql(name))


def overview_sql(name: str) -> str:
    return (files(__package__) / "sql" / f"{name}.sql").read_text(encoding="utf-8").strip()


def page_hashes(con: Connection, kind: Kind) -> dict[Key, str]:
    """Every page, with a hash of all its rows."""
    key = ", ".join(_KEYS[kind])
    parts = " union all ".join(
        f"select {key}, hash(fact) as hashed from ({_unordered(sql).format(page='true')}) as fact"
        for sql in _queries(kind).values()
    )
    hashes = con.execute(
        f"select {key}, sum(hashed) from ({parts}) semi join releases using ({key}) "
        "group by all order by all"
    )
    return {tuple(page): f"{hashed:x}" for *page, hashed in hashes.fetchall()}


def load_facts(con: Connection, kind: Kind, keys: Sequence[Key]) -> Iterator[Facts]:
    columns = ", ".join(_KEYS[kind])
    lists = ", ".join(f"unnest(?::varchar[]) as {column}" for column in _KEYS[kind])
    page = f"({columns}) in (select {columns} from wanted)"
    for first in range(0, len(keys), _PAGES_IN_MEMORY[kind]):
        batch = keys[first : first + _PAGES_IN_MEMORY[kind]]
        con.execute(
            f"create or replace temp table wanted as select {lists}",
            [list(values) for values in zip(*batch, strict=True)],
        )
        rows: dict[Key, dict[str, list[Row]]] = {key: defaultdict(list) for key in batch}
        width = len(_KEYS[kind])
        for name, sql in _queries(kind).items():
            for row in fetch(con, sql.format(page=page)):
                rows[row[:width]][name].append(row)
        yield from (Facts(kind, key, rows[key]) for key in batch)


def grouped(rows: Sequence[Row], column: str) -> dict[Any, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[getattr(row, column)].append(row)
    return dict(groups)


@cache
def _queries(kind: Kind) -> dict[str, str]:
    folder = files(__package__) / "sql" / kind
    names = sorted(file.name.removesuffix(".sql") for file in folder.iterdir())
    return {name: overview_sql(f"{kind}/{name}") for name in names}


def _unordered(sql: str) -> str:
    return sql.partition("\norder by ")[0]

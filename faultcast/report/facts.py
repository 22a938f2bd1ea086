"""The queries behind the pages. Each runs once for many pages, and is shown as it runs for one.

A query of `sql/release/`, `sql/line/`, `sql/target/` or `sql/product/` selects the page's key
first, and has `{page}` where the condition on that key goes. So do those of `sql/shared/`, which
serve several kinds of subject. Those of `sql/overview/` serve the first page alone.
"""

from collections import defaultdict, namedtuple
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache, partial
from importlib.resources import files
from importlib.resources.abc import Traversable
from operator import attrgetter
from typing import Any

from faultcast.warehouse.bug_lists import BUG_ORDER, with_relations
from faultcast.warehouse.queries import literal, query
from faultcast.warehouse.subjects import KINDS, LINE, PRODUCT, RELEASE, TARGET, Subject, SubjectKind
from faultcast.warehouse.views import Connection

NamedRow = Any  # a named tuple of a query's columns

_OF_FAULTS = ("weekly_faults", "forecast_path")
_OF_BACKLOGS = ("backlog", "backlog_forecasts", "weekly_open", "open_faults")
_SHARED = {
    RELEASE: (*_OF_FAULTS, "open_faults"),
    LINE: (*_OF_FAULTS, *_OF_BACKLOGS, "component_forecasts"),
    TARGET: (),
    PRODUCT: (*_OF_BACKLOGS, "component_forecasts"),
}
MOST_LISTED = 100  # bugs in a list
_PAGES_IN_MEMORY = {RELEASE: 128, LINE: 128, TARGET: 128, PRODUCT: 16}


@dataclass(frozen=True)
class Facts:
    """The rows of one page, by the name of their query. `as_of` is the day of the analysis."""

    subject: Subject
    rows: dict[str, list[NamedRow]]
    as_of: str | None = None

    def __getitem__(self, name: str) -> list[NamedRow]:
        return self.rows.get(name, [])

    @property
    def about(self) -> NamedRow:
        """The one row that every page has."""
        return self.rows["about"][0]

    def sql(self, *names: str) -> str:
        """Those of these queries that have rows, as they would run for this page alone."""
        kind, key = self.subject.kind, self.subject.key
        page = " and ".join(f"{column} = {literal(value)}" for column, value in key.items())
        queries = _queries(kind, self.as_of)
        return ";\n\n".join(kind.sql(queries[name], page=page) for name in names if self[name])


def sql_of(name: str) -> str:
    """The query with this path under `sql/`, for all pages at once."""
    return _text(files(__package__) / "sql" / f"{name}.sql").format(page="true")


def page_hashes(con: Connection, as_of: str | None = None) -> dict[Subject, str]:
    """Every page, with a hash of all its rows."""

    def select(kind: SubjectKind) -> str:
        key = ", ".join(kind.key)
        parts = " union all ".join(
            f"select {key}, hash(fact) as hashed, {name == 'about'} as is_about "
            f"from ({_unordered(kind.sql(template, page='true'))}) as fact"
            for name, template in _queries(kind, as_of).items()
        )
        pages = f"select {key}, sum(hashed) from ({parts}) group by all having bool_or(is_about)"
        return f"{pages} order by all"

    with _readers() as readers:
        found = readers.map(partial(_fetch, con), map(select, KINDS))
        return {
            Subject(**dict(zip(kind.key, page, strict=True))): f"{hashed:x}"
            for kind, rows in zip(KINDS, found, strict=True)
            for *page, hashed in rows
        }


def load_facts(
    con: Connection, subjects: Sequence[Subject], as_of: str | None = None
) -> Iterator[Facts]:
    """The rows of these pages, a batch at a time. The next batch is read while one is used."""
    batches = []
    for kind in KINDS:
        own, size = [each for each in subjects if each.kind is kind], _PAGES_IN_MEMORY[kind]
        batches += [own[first : first + size] for first in range(0, len(own), size)]
    with _readers() as readers:

        def start(batch: list[Subject]) -> dict[str, Future[list[NamedRow]]]:
            kind = batch[0].kind
            keys = {column: [each.key[column] for each in batch] for column in kind.key}
            lists = ", ".join(f"unnest(${column}::varchar[])" for column in kind.key)
            page = f"({', '.join(kind.key)}) in (select {lists})"
            return {
                name: readers.submit(_fetch, con, kind.sql(template, page=page), keys)
                for name, template in _queries(kind, as_of).items()
            }

        started = map(start, batches)
        following = next(started, {})
        for batch in batches:
            reading, following = following, next(started, {})
            facts = {
                tuple(each.key.values()): Facts(each, defaultdict(list), as_of) for each in batch
            }
            width = len(batch[0].kind.key)
            for name, rows in reading.items():
                for row in rows.result():
                    facts[row[:width]].rows[name].append(row)
            yield from facts.values()


def grouped(rows: Sequence[NamedRow], *columns: str) -> dict[Any, list[NamedRow]]:
    """The rows by their value in a column, or by the tuple of their values in several."""
    groups, value_of = defaultdict(list), attrgetter(*columns)
    for row in rows:
        groups[value_of(row)].append(row)
    return dict(groups)


def _readers() -> ThreadPoolExecutor:
    """A small query's time goes on planning it, which DuckDB does in the caller's thread."""
    return ThreadPoolExecutor(2)


def _fetch(con: Connection, sql: str, params: Any = None) -> list[NamedRow]:
    """Named tuples, which are lighter than dictionaries: a report reads rows by the million."""
    with con.cursor() as own:
        result = own.execute(sql, params)
        names = [column[0] for column in result.description]
        row = namedtuple("Row", names, rename=True)  # type: ignore[misc]
        return list(map(row._make, result.fetchall()))


@cache
def _queries(kind: SubjectKind, as_of: str | None) -> dict[str, str]:
    """The templates of the queries behind a kind's pages, by name."""
    folder = files(__package__) / "sql"
    shared = [folder / "shared" / f"{name}.sql" for name in _SHARED[kind]]
    own = (folder / kind.name).iterdir()
    return {
        file.name.removesuffix(".sql"): with_relations(_text(file), as_of)
        for file in (*shared, *own)
    }


def _text(file: Traversable) -> str:
    text = file.read_text(encoding="utf-8").strip()
    for name, part in {
        "current_warnings": f"({query('status/current_warnings')})",
        "first_weeks": f"(\n{query('advice/first_weeks')})",
        "listed_targets": query("targets/listed").strip(),
        "bug_order": BUG_ORDER,
        "most_listed": str(MOST_LISTED),
    }.items():
        text = text.replace(f"{{{name}}}", part)
    return text


def _unordered(sql: str) -> str:
    return sql.partition("\norder by ")[0]

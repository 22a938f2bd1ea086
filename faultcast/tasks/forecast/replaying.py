"""What every backtest does with its cases: store each method's rows, and score the methods."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from faultcast.tasks.forecast.rows import Block, block, replace_source
from faultcast.tasks.running.fingerprints import Fingerprints
from faultcast.warehouse.queries import query
from faultcast.warehouse.schema import Table
from faultcast.warehouse.transaction import Transaction

Columns = Mapping[str, Any]

_COVERAGE = "avg((actual between lower_{level} and upper_{level})::integer) as coverage_{level}"


@dataclass(frozen=True)
class Backtest:
    """Where an answer's replays are stored, and how they are scored.

    `tables` has a table of cases for each kind of subject, by the kind's name. A table of `scores`
    gets a row for each value of its key, with errors over that of the one of the `baselines` that
    shares the method's cases.
    """

    name: str
    tables: Mapping[str, Table]
    scores: Table | None = None
    baselines: Sequence[str] = ()

    def refresh(self, tx: Transaction, source: str, inputs: Any, cases: Iterable[Block]) -> int:
        """Stores and scores a source's `cases`, unless the `inputs` that they follow from are as
        they were. So give a generator. Returns how many products and origins were replayed."""
        with Fingerprints(tx, f"{self.name} of {source}") as memory:
            if not memory.changed((source,), inputs):
                return 0
            tables = list(self.tables.values())
            replace_source(tx, source, tables, cases)
            self.score(tx)
        count = f"select count(distinct (product, as_of)) from {tables[0].name} where source = ?"
        [(replayed,)] = tx.con.execute(count, [source]).fetchall()
        return int(replayed)

    def score(self, tx: Transaction) -> None:
        if self.scores is None:
            return
        tables = self.tables.values()
        case = {name: None for table in tables for name in table.key if name != "method"}
        select = query("forecast/scores").format(
            replayed=" union all by name ".join(
                f"select '{kind}' as unit, * from {table.name}"
                for kind, table in self.tables.items()
            ),
            case=", ".join(case),
            key=", ".join(self.scores.key),
            coverages=", ".join(
                _COVERAGE.format(level=level)
                for level in (50, 80, 95)
                if f"coverage_{level}" in self.scores.column_names
            ),
            columns=", ".join(self.scores.column_names),
        )
        tx.replace(self.scores, select, params={"baselines": list(self.baselines)})


def case_rows(table: Table, known: Columns, methods: Mapping[str, Columns]) -> Iterator[Block]:
    """A row for each case and method. `known` is what all methods share: the key, and what came."""
    for method, columns in methods.items():
        yield block(table, {**known, "method": method, **columns})

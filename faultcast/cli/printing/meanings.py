"""What `faultcast sql` knows beyond DuckDB: what each name means, and which one was meant."""

import re
import sys
from collections.abc import Sequence
from typing import Any

from faultcast.cli.output import Format, print_paragraph, print_rows
from faultcast.cli.subjects import nearest_words
from faultcast.warehouse.questions import MAIN, tables_by_question
from faultcast.warehouse.schema import Table
from faultcast.warehouse.tables import all_tables
from faultcast.words.phrases import listed, sentences

_MOST_HOLDERS = 5  # of the tables that have a column


def print_tables(format: Format) -> None:
    """For people by question. A program gets DuckDB's order and column first."""
    grouped = tables_by_question()
    if format != "table":
        rows = [
            (table.name, table.description, question)
            for question, tables in grouped.items()
            for table in tables
        ]
        print_rows(("name", "meaning", "question"), sorted(rows), format)
        return
    width = max(map(len, all_tables())) + 1
    for question, tables in grouped.items():
        print(question)
        for table in tables:
            print_paragraph(_first_sentence(table.description), 2, table.name.ljust(width))
        print()
    sys.stdout.flush()
    main = listed([table.name for table in grouped[MAIN]])
    print(f'Start with {main}.\n`faultcast sql "describe NAME"` explains a table.', file=sys.stderr)


def print_described(
    table: Table, columns: Sequence[str], rows: Sequence[Sequence[Any]], format: Format
) -> None:
    """`columns` and `rows` are DuckDB's answer to `describe`, which a program gets whole."""
    meanings = {column.name: column.description for column in table.columns}
    if format != "table":
        print_rows([*columns, "meaning"], ([*row, meanings[row[0]]] for row in rows), format)
        return
    print_paragraph(f"{table.name}: {table.description} Key: {', '.join(table.key)}.")
    print()
    width = max(map(len, meanings))
    for name, type, *_ in rows:
        print_paragraph(meanings[name], 0, f"{name:{width}}  {type:11}")


def explained_error(error: str, query: str, tables: dict[str, Table]) -> str:
    """DuckDB's message, or ours where a name is wrong and we know a better one."""
    if wrong := re.match(r"Catalog Error: Table with name \"?(\w+)\"? does not exist", error):
        nearest = nearest_words(wrong[1], tables)
        return sentences(f"There is no table {wrong[1]!r}.", nearest, "`show tables` lists them.")
    wrong = re.match(
        r'Binder Error: (?:Referenced column|.* not have a column named) "(\w+)"', error
    )
    read = re.findall(r'(?:from|join|pivot|summarize)\s+"?(\w+)', query.lower())
    used = [tables[name] for name in dict.fromkeys(read) if name in tables]
    known = [column for table in used for column in table.column_names]
    # The columns of a subquery are known to DuckDB alone, whose message suggests them.
    if not wrong or not used or wrong[1].lower() in known or re.search(r"(?i)\(\s*select", query):
        return error
    if re.search(f'=\\s*"{wrong[1]}"', query):
        return f"""There is no column "{wrong[1]}". Text takes single quotes: '{wrong[1]}'."""
    holders = [
        table.name
        for its_tables in tables_by_question().values()
        for table in its_tables
        if wrong[1].lower() in table.column_names
    ]
    more = ["others"] if holders[_MOST_HOLDERS:] else []
    return sentences(
        f"There is no column {wrong[1]!r} in {listed([table.name for table in used])}.",
        nearest_words(wrong[1], known),
        f"It is in {listed(holders[:_MOST_HOLDERS] + more)}." if holders else None,
        f"`describe {used[0].name}` lists the columns.",
    )


def _first_sentence(description: str) -> str:
    return re.split(r"(?<=\.) ", description)[0]

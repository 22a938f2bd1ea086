"""The tables by question, and then each with its columns: from the schemas."""

from faultcast.warehouse.questions import tables_by_question
from faultcast.warehouse.schema import RELEASE_COLUMNS, Table
from faultcast.warehouse.tables import all_tables
from tools.reference.markdown import link_to, page, table

_INTRODUCTION = """\
The first five tables answer most questions, and [the guide](../guide/sql.md) has queries to start
from. Times are UTC, and weeks start on Monday. `source`, `product` and `release` mean the same
everywhere, and are listed in the keys alone. `faultcast sql "describe NAME"` prints the same
meanings, and in DuckDB they are the `comment` of `duckdb_views()` and `duckdb_columns()`."""


def tables_page() -> str:
    grouped = tables_by_question()
    contents = [
        (link_to(question), " · ".join(link_to(each.name) for each in tables))
        for question, tables in grouped.items()
    ]
    blocks = [_INTRODUCTION, table(("Question", "Tables"), contents)]
    for question, tables in grouped.items():
        blocks += [f"## {question}", *(block for each in tables for block in _section(each))]
    return page("Tables", *blocks)


def _section(described: Table) -> list[str]:
    key = ", ".join(f"`{name}`" for name in described.key)
    summary = f"{described.description} Key: {key}."
    columns = [
        column
        for column in described.columns
        if column not in RELEASE_COLUMNS or column.name not in described.key
    ]
    current = all_tables().get(described.name.removesuffix("_history"))
    if current and current is not described:
        columns = [column for column in columns if column not in current.columns]
        summary += f" It has all the columns of `{current.name}`."
    rows = [(f"`{column.name}`", column.type, column.description) for column in columns]
    return [f"### {described.name}", summary, table(("Column", "Type", "Meaning"), rows)]

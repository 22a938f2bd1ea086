"""The data dictionary, from the schemas: `make dictionary` writes it to docs/tables.md."""

from faultcast.warehouse.schema import RELEASE_COLUMNS, Table
from faultcast.warehouse.tables import all_tables

_INTRODUCTION = """# Tables

Generated from the schemas by `make dictionary`. In SQL, the same descriptions are the `comment` of
`duckdb_views()` and `duckdb_columns()`. Times are UTC and weeks start on Monday. `source`,
`product` and `release` mean the same everywhere, and are listed in the keys alone.
"""


def data_dictionary() -> str:
    tables = sorted(all_tables().values(), key=lambda table: table.name)
    contents = " · ".join(f"[{table.name}](#{table.name})" for table in tables)
    return "\n".join([_INTRODUCTION, contents + "\n", *map(_section, tables)])


def _section(table: Table) -> str:
    key = ", ".join(f"`{name}`" for name in table.key)
    lines = [f"## {table.name}", "", table.description, "", f"Key: {key}.", ""]
    columns = [c for c in table.columns if c not in RELEASE_COLUMNS or c.name not in table.key]
    current = all_tables().get(table.name.removesuffix("_history"))
    if current and current is not table:
        columns = [column for column in columns if column not in current.columns]
        lines += [f"It has all the columns of `{current.name}`.", ""]
    if columns:
        lines += ["| Column | Type | Meaning |", "|---|---|---|"]
        for column in columns:
            meaning = column.description.replace("|", r"\|")
            lines.append(f"| `{column.name}` | {column.type} | {meaning} |")
    return "\n".join(lines).rstrip() + "\n"


if __name__ == "__main__":
    print(data_dictionary(), end="")

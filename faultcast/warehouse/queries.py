"""The SQL files of `sql/`, and quoting for the few things that cannot be parameters."""

from functools import cache
from importlib.resources import files


@cache
def query(name: str) -> str:
    return (files(__package__) / "sql" / f"{name}.sql").read_text(encoding="utf-8")


def literal(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'

"""Prints rows so that a tracker's text stays text in a terminal and in a spreadsheet."""

import csv
import io
import json
import math
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from datetime import date, time
from decimal import Decimal
from typing import Any, Literal

Format = Literal["table", "csv", "json"]

WIDEST = 100  # columns of a terminal

# Control characters drive a terminal, and the direction overrides reorder what it shows.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


def printable(text: str, *, keep_lines: bool = False) -> str:
    """The text with each character that could drive a terminal written as its escape."""

    def escaped(found: re.Match[str]) -> str:
        return found[0] if keep_lines and found[0] == "\n" else ascii(found[0])[1:-1]

    return _UNPRINTABLE.sub(escaped, text)


def print_any_text() -> None:
    """Lets standard output take any character, as an escape where its encoding lacks it.

    An ASCII locale is nearly always an unset one, as under cron, so that gets UTF-8.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = "utf-8" if sys.stdout.encoding == "ascii" else sys.stdout.encoding
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")


def print_rows(
    columns: Sequence[str], rows: Iterable[Sequence[Any]], format: Format = "table"
) -> None:
    """Prints to standard output. A null, NaN or infinity is an empty cell, or null in JSON."""
    plain = ([_plain(value) for value in row] for row in rows)
    {"table": _print_table, "csv": _print_csv, "json": _print_json}[format](columns, plain)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, date | time):
        return value.isoformat()
    if value is None or isinstance(value, int | str):
        return value
    return _plain(value.tolist()) if hasattr(value, "tolist") else str(value)


def _text(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return json.dumps(value, ensure_ascii=False)


def _print_json(columns: Sequence[str], rows: Iterable[list[Any]]) -> None:
    names = [f"{name}_{at}" if name in columns[:at] else name for at, name in enumerate(columns)]
    sys.stdout.write("[")
    for at, row in enumerate(rows):
        sys.stdout.write((",\n " if at else "") + json.dumps(dict(zip(names, row, strict=True))))
    sys.stdout.write("]\n")


def _print_csv(columns: Sequence[str], rows: Iterable[list[Any]]) -> None:
    def cell(value: Any) -> str:
        if not isinstance(value, str):
            return _text(value)
        text = printable(value, keep_lines=True)
        return f"'{text}" if _FORMULA.match(value) else text

    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(cell, columns))
    writer.writerows(map(cell, row) for row in rows)


def _print_table(columns: Sequence[str], rows: Iterable[list[Any]]) -> None:
    """Prints aligned columns. No cell is wrapped or cut, so that each can be found and copied."""
    from rich.cells import cell_len

    def cell(value: Any) -> str:
        if isinstance(value, float):
            return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"
        return printable(_text(value))

    values = list(rows)
    lines = [[cell(value) for value in row] for row in (columns, *values)]
    widths = [max(cell_len(line[at]) for line in lines) for at in range(len(columns))]
    is_number = [any(type(row[at]) in (int, float) for row in values) for at in range(len(columns))]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        gaps = (" " * (width - cell_len(text)) for text, width in zip(line, widths, strict=True))
        cells = zip(line, gaps, is_number, strict=True)
        print("  ".join(gap + text if right else text + gap for text, gap, right in cells).rstrip())


def print_paragraph(text: str, indent: int = 0, label: str = "") -> None:
    """Wraps the text to the terminal. With a `label`, it hangs beside that."""
    first = " " * indent + (f"{label:8}" if label else "")
    wrapper = textwrap.TextWrapper(
        width=max(40 + indent, min(WIDEST, shutil.get_terminal_size((WIDEST, 24)).columns)),
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_long_words=False,
        break_on_hyphens=False,
    )
    for line in wrapper.wrap(printable(text)):
        print(line)

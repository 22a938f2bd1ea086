"""Refuses a text of too many rows in the time that it takes to count them, before any is parsed."""

from collections.abc import Iterator
from typing import TextIO

import numpy as np

from faultcast.connectors.files import limits

_CHUNK_CHARACTERS = 1 << 22
_QUOTE, _NEWLINE = ord('"'), ord("\n")
_BEFORE_AN_OPENING_QUOTE = list(b',;\t|\n"')


def refuse_too_many_records(text: TextIO) -> None:
    """For JSON, where each line that starts with a brace starts a record."""
    if (
        sum(chunk.count("\n{") + chunk.startswith("{") for chunk in _whole_lines(text))
        > limits.ROWS
    ):
        raise limits.past(limits.ROWS, "rows")


def refuse_too_many_rows(text: TextIO) -> None:
    """For CSV. Where stray quotes leave it unclear what is a row, the reader is left to count."""
    most = limits.ROWS + 1  # with the header
    has_many_lines = sum(chunk.count("\n") for chunk in _whole_lines(text)) > most
    if has_many_lines and _least_rows(text) > most:
        raise limits.past(limits.ROWS, "rows")


def _least_rows(text: TextIO) -> int:
    """The ends of lines that are neither empty nor within quotes, or 0 if that cannot be told."""
    rows = quotes_before = 0
    for chunk in _whole_lines(text):
        codes = np.frombuffer(f"\n{chunk}".replace("\r", "").encode(errors="replace"), np.uint8)
        quotes = np.flatnonzero(codes == _QUOTE)
        opening = quotes[quotes_before % 2 :: 2]
        if not np.isin(codes[opening - 1], _BEFORE_AN_OPENING_QUOTE).all():
            text.seek(0)
            return 0
        ends = np.flatnonzero(codes == _NEWLINE)
        ends = ends[1:][np.diff(ends) > 1]
        rows += int(np.count_nonzero((np.searchsorted(quotes, ends) + quotes_before) % 2 == 0))
        quotes_before += len(quotes)
    return rows


def _whole_lines(text: TextIO) -> Iterator[str]:
    """The text in pieces that end with a line. It is left at its start."""
    while chunk := text.read(_CHUNK_CHARACTERS):
        yield chunk + text.readline(limits.LINE_CHARACTERS)
    text.seek(0)

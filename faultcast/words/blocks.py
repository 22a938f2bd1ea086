"""The parts of a short text, which the terminal, the report and Prefect each lay out their way."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from faultcast.warehouse.subjects import Subject


@dataclass(frozen=True)
class Text:
    """Plain text. Where links are possible, it leads to `subject`'s page, at the anchor `opens`."""

    text: str
    subject: Subject | None = None
    opens: str = ""


class Heading(Text):
    """The title of the blocks that follow it."""


@dataclass(frozen=True)
class Paragraph(Text):
    """`is_note` marks what explains the block before it."""

    is_note: bool = False


@dataclass(frozen=True)
class Grid:
    """A table. Its first column names the rows, and those in `numeric` align to the right."""

    headers: Sequence[str]
    rows: Sequence[Sequence[Text]]
    numeric: Collection[str]

    @classmethod
    def of(cls, rows: Sequence[Mapping[str, Text]], numeric: Collection[str]) -> "Grid":
        """From each row's cells by header, without the columns that are empty."""
        headers = [name for name in rows[0] if any(row[name].text for row in rows)]
        return cls(headers, [[row[name] for name in headers] for row in rows], numeric)


@dataclass(frozen=True)
class Item:
    name: Text
    text: str


@dataclass(frozen=True)
class Items:
    """A list under a title. A first screen has room for the first `shown`."""

    title: str
    items: Sequence[Item]
    shown: int


Block = Heading | Paragraph | Grid | Items

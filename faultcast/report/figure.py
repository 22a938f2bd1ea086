"""A figure is a chart or a table with its explanation, or the reason why there is none."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from faultcast.report.facts import NamedRow

NOT_ANALYSED = "There is no result yet: run `faultcast analyze`."


@dataclass(frozen=True)
class Grid:
    """A table in a figure. Cells are text. The columns in `numeric` are aligned right."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[int] = ()


@dataclass(frozen=True)
class Figure:
    """A chart or a table, with its caption and the query behind it.

    It has a `chart` or a `grid`. `tag` says what it rests on, such as `assumed effort`.
    """

    title: str
    how_to_read: str
    sql: str
    chart: dict[str, Any] | None = None
    grid: Grid | None = None
    notes: Sequence[str] = ()
    tag: str | None = None
    is_wide: bool = False


@dataclass(frozen=True)
class Absent:
    """Stands where a figure would, and says why there is none."""

    title: str
    reason: str


Figures = Iterable[Figure | Absent]


@dataclass(frozen=True)
class PageSection:
    """A part of a page. `name` is its anchor in the page."""

    name: str
    items: Sequence[Figure | Absent]

    @property
    def figures(self) -> list[Figure]:
        return [item for item in self.items if isinstance(item, Figure)]

    @property
    def absent(self) -> dict[str, list[str]]:
        """The titles by their reason: one cause often stops several figures."""
        titles: dict[str, list[str]] = {}
        for item in self.items:
            if isinstance(item, Absent):
                titles.setdefault(item.reason, []).append(item.title)
        return titles


def why_not(rows: Iterable[NamedRow], otherwise: str = NOT_ANALYSED) -> str:
    """The reason of the first row whose status is not `ok`."""
    return next((row.reason for row in rows if row.status != "ok" and row.reason), otherwise)

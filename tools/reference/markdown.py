"""The little Markdown that the pages need."""

import re
from collections.abc import Iterable, Sequence


def page(title: str, *blocks: str) -> str:
    note = "<!-- Made from the code by `make reference`. Change the code, not this page. -->"
    return "\n\n".join(filter(None, [f"# {title}", note, *blocks])) + "\n"


def table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Empty if there are no rows."""
    lines = [_row(row) for row in rows]
    return "\n".join([_row(headers), "|---" * len(headers) + "|", *lines]) if lines else ""


def link_to(heading: str) -> str:
    anchor = re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")
    return f"[{heading}](#{anchor})"


def _row(cells: Sequence[str]) -> str:
    return "| " + " | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in cells) + " |"

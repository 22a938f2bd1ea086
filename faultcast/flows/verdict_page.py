"""The first screen as a page of Markdown, for Prefect's UI."""

import re
from collections.abc import Sequence

from faultcast.words.blocks import Block, Grid, Heading, Items, Paragraph

# What could start markup, or a link that Markdown finds by itself.
_SIGNIFICANT = re.compile(r"[\\`*_{}\[\]<>#+\-!|~&@$:=]|(?<=www)\.", re.IGNORECASE)


def verdict_page(blocks: Sequence[Block], warnings: Sequence[str]) -> str:
    parts = [f"**Warning:** {as_text(warning)}" for warning in warnings]
    parts += map(_markdown, blocks)
    if not blocks:
        parts.append("There are no answers yet. `faultcast status` has the details.")
    return "\n\n".join(parts)


def _markdown(block: Block) -> str:
    match block:
        case Heading(text):
            return f"## {as_text(text)}"
        case Paragraph(text):
            return as_text(text)
        case Grid(headers, rows, numeric):
            lines = [
                list(map(as_text, headers)),
                ["---:" if header in numeric else "---" for header in headers],
                *([as_text(cell.text) for cell in row] for row in rows),
            ]
            return "\n".join(f"| {' | '.join(line)} |" for line in lines)
        case Items(title, items, shown):
            listed = [f"- {as_text(f'{item.name.text}: {item.text}')}" for item in items[:shown]]
            if rest := len(items[shown:]):
                listed.append(f"- And {rest:,} more.")
            return "\n".join([f"**{as_text(title)}**", "", *listed])


def as_text(text: str) -> str:
    """Markdown that shows `text` as it is, on one line."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    return _SIGNIFICANT.sub(r"\\\g<0>", printable.strip())

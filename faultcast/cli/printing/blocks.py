"""Lays out the blocks of words/blocks.py in a terminal."""

import textwrap
from collections.abc import Iterable

from faultcast.cli.output import WIDEST, print_paragraph, printable
from faultcast.words.blocks import Block, Grid, Heading, Items, Paragraph


def print_blocks(blocks: Iterable[Block], indent: int = 0, *, in_full: bool = False) -> None:
    """A blank line parts the blocks, but not a note or a heading from what belongs to it.

    Only `in_full` does a list show all its items.
    """
    is_parted = True
    for block in blocks:
        is_note = isinstance(block, Paragraph) and block.is_note
        if not (is_parted or is_note):
            print()
        match block:
            case Heading(text) | Paragraph(text):
                print_paragraph(text, indent)
            case Grid():
                _print_grid(block, indent)
            case Items():
                _print_items(block, indent, len(block.items) if in_full else block.shown)
        is_parted = isinstance(block, Heading) or (is_parted and is_note)


def _print_grid(grid: Grid, indent: int) -> None:
    """Where the table would be too wide, its last column follows it as sentences."""
    lines = _aligned(grid, len(grid.headers))
    if max(map(len, lines)) + indent <= WIDEST:
        print(textwrap.indent("\n".join(lines), " " * indent))
        return
    print(textwrap.indent("\n".join(_aligned(grid, len(grid.headers) - 1)), " " * indent))
    for name, *_, last in grid.rows:
        if last.text:
            print_paragraph(f"{name.text}, {grid.headers[-1].lower()}: {last.text}", indent)


def _aligned(grid: Grid, columns: int) -> list[str]:
    from rich.cells import cell_len

    padded = []
    for at, header in enumerate(grid.headers[:columns]):
        cells = [header, *(printable(row[at].text) for row in grid.rows)]
        gaps = [" " * (max(map(cell_len, cells)) - cell_len(cell)) for cell in cells]
        pairs = zip(cells, gaps, strict=True)
        padded.append([gap + cell if header in grid.numeric else cell + gap for cell, gap in pairs])
    return ["  ".join(line).rstrip() for line in zip(*padded, strict=True)]


def _print_items(block: Items, indent: int, shown: int) -> None:
    print_paragraph(f"{block.title}:", indent)
    for item in block.items[:shown]:
        print_paragraph(f"{item.name.text}: {item.text}", indent + 2)
    if rest := len(block.items[shown:]):
        print_paragraph(f"And {rest:,} more.", indent + 2)

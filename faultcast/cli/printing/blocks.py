"""Lays out the blocks of words/blocks.py in a terminal."""

from collections.abc import Iterable

from faultcast.cli.output import print_paragraph, printable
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
            case Heading(title):
                print_paragraph(title.text, indent)
            case Paragraph(text):
                print_paragraph(text, indent)
            case Grid():
                _print_grid(block, indent)
            case Items():
                _print_items(block, indent, len(block.items) if in_full else block.shown)
        is_parted = isinstance(block, Heading) or (is_parted and is_note)


def _print_grid(grid: Grid, indent: int) -> None:
    from rich.cells import cell_len

    lines = [list(grid.headers), *([printable(cell.text) for cell in row] for row in grid.rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = []
        for header, text, width in zip(grid.headers, line, widths, strict=True):
            gap = " " * (width - cell_len(text))
            cells.append(gap + text if header in grid.numeric else text + gap)
        print((" " * indent + "  ".join(cells)).rstrip())


def _print_items(block: Items, indent: int, shown: int) -> None:
    print_paragraph(f"{block.title}:", indent)
    for item in block.items[:shown]:
        print_paragraph(f"{item.name.text}: {item.text}", indent + 2)
    if rest := len(block.items[shown:]):
        print_paragraph(f"And {rest:,} more.", indent + 2)

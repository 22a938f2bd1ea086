"""The first screen of `run` and `status`, and the commands that lead on from it."""

import shlex
from collections.abc import Iterator

from faultcast.cli.output import print_paragraph
from faultcast.cli.printing.blocks import print_blocks
from faultcast.cli.printing.targets import are_unknown
from faultcast.cli.printing.verdicts import print_entries
from faultcast.report.first_screen import first_screen
from faultcast.warehouse.views import Connection
from faultcast.words.bugs import PAST_TARGETS
from faultcast.words.first_screen import Product, lines_that_matter


def print_first_screen(
    con: Connection, as_of: str | None, product: str | None = None, source: str | None = None
) -> None:
    """The results of an earlier version of Faultcast have none, and are printed in full."""
    screen = first_screen(con, as_of, product, source)
    if not screen.products:
        print_entries(con, as_of, product, source)
        return
    if are_unknown(con, {"product": product, "source": source}, as_of):
        print(f"{PAST_TARGETS}\n")
    print_blocks(screen.blocks)
    print()
    options = ", ".join(_options(screen.products, is_chosen=product is not None))
    has_severe = any(each.verdict["open_severe_faults"] for each in screen.products)
    bugs = "faultcast bugs --open --severe" if has_severe else "faultcast bugs --open"
    print_paragraph(f"More: faultcast status {options}; {bugs}")


def _options(products: list[Product], is_chosen: bool) -> Iterator[str]:
    """Options of `status` that would show more of what is on the screen."""
    if len(products) > 1:
        yield "--product NAME"
    elif not is_chosen:
        [product] = products
        for row in product.coming[:1]:
            yield f"--target {shlex.quote(row['target'])}"
        shipped = [row for row in lines_that_matter(product.lines) if row["newest_release"]]
        for row in shipped[:1]:
            yield f"--line {shlex.quote(row['line'])}"
    else:
        yield from ("--target NAME", "--line NAME")
    yield "--all"

"""What `status --release` tells someone who runs a release, however old it is."""

from faultcast.cli.output import print_paragraph, printable
from faultcast.cli.subjects import unknown_subject
from faultcast.warehouse.fetching import fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.subjects import RELEASE
from faultcast.warehouse.views import Connection
from faultcast.words.phrases import heading_of
from faultcast.words.releases import line_answer, release_answer


def print_release(con: Connection, release: str, product: str | None, source: str | None) -> None:
    """Prints each release of that name, and then the verdict on its line."""
    named = {"release": release, "product": product, "source": source}
    found = fetch_rows(con, query("advice/release_answers"), named)
    if not found:
        raise unknown_subject(RELEASE, release)
    for row in found:
        print(printable(heading_of(f"{row['product']} {release}", row)))
        print_paragraph(release_answer(row), indent=2)
        if row["line"]:
            print()
            print_paragraph(f"Its line, {row['line']}: {line_answer(row)}", indent=2)
        print()

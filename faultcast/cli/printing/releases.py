"""What `status --release` tells someone who runs a release, however old it is."""

from faultcast.cli.output import SIMULATED, print_paragraph, printable
from faultcast.errors import FaultcastError
from faultcast.tasks.advice.phrases import sentences
from faultcast.tasks.advice.release_words import stage_words
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection


def print_release(con: Connection, release: str, product: str | None, source: str | None) -> None:
    """Prints each release of that name, and then the verdict on its line."""
    named = {"release": release, "product": product, "source": source}
    found = fetch_rows(con, query("advice/release_answers"), named)
    if not found:
        raise FaultcastError(
            f"No release {release!r} is known. Check it, and any --product and --source, against "
            '`faultcast sql "select source, product, release from releases"`.'
        )
    for row in found:
        label = SIMULATED if row["is_simulated"] else ""
        as_of = f", as of {row['as_of']}" if row["as_of"] else ""
        print(printable(f"{row['product']} {release} in {row['source']}{label}{as_of}"))
        print_paragraph(_release_words(row), indent=2)
        if row["line"]:
            print()
            print_paragraph(f"Its line, {row['line']}: {_line_words(row)}", indent=2)
        print()


def _release_words(release: Row) -> str:
    newest = "It is the newest release of its line." if release["stage"] == "current" else None
    if release["summary"]:
        return sentences(newest, release["summary"])
    if release["last_fault_on"]:
        quiet = (
            f"Its last fault was reported on {release['last_fault_on']}, so there is no forecast. "
            "Silence is no proof of reliability."
        )
    else:
        quiet = "No fault has been reported against it, so there is no forecast."
    return sentences(newest, stage_words(release), quiet)


def _line_words(release: Row) -> str:
    if release["line_summary"]:
        return release["line_summary"]
    newer = release["next_line"] and f"The next line that has shipped is {release['next_line']}."
    return sentences("It has had no fault in its last 26 known weeks.", newer)

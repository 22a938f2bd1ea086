"""One target in full, as `status --target` prints it."""

import json
from collections import defaultdict

from faultcast.cli.output import print_paragraph, printable
from faultcast.cli.subjects import find_subject
from faultcast.errors import FaultcastError
from faultcast.warehouse.bug_lists import Selection, with_relations
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection
from faultcast.words.bugs import PAST_TARGETS, list_command
from faultcast.words.phrases import heading_of
from faultcast.words.targets import TOPICS

_WITHIN = "coalesce(product = $product, true) and coalesce(source = $source, true)"
_UNKNOWN = f"from {{planned_bugs}} where target is null and {_WITHIN} limit 1"


def listed_targets(con: Connection, within: Row) -> dict[tuple[str, str], list[Row]]:
    """The rows of targets/listed.sql, by source and product."""
    found = defaultdict(list)
    for row in fetch_rows(con, query("targets/listed").format(page=_WITHIN), within):
        found[row["source"], row["product"]].append(row)
    return found


def are_unknown(con: Connection, within: Row, as_of: str | None) -> bool:
    """Whether a product's targets are not known, as on a day before its history."""
    return bool(as_of and fetch_rows(con, with_relations(_UNKNOWN, as_of), within))


def print_target(
    con: Connection, name: str, product: str | None, source: str | None, as_of: str | None
) -> None:
    """Prints all that is known of the one target of that name."""
    facts = find_subject(con, None, None, product, source, name)
    within = {"source": facts["source"], "product": facts["product"]}
    rows = listed_targets(con, within)[facts["source"], facts["product"]]
    row = next((row for row in rows if row["target"] == facts["target"]), None)
    if row is None and are_unknown(con, within, as_of):
        raise FaultcastError(PAST_TARGETS)
    if row is None and facts["open_faults"] is None:
        raise FaultcastError(f"What is open is not known. {facts['backlog_obstacle']}")
    print(printable(heading_of(f"Target {facts['target']} of {facts['product']}", facts)))
    if row is None:
        print("  No item is known to be open in it.")
        return
    for topic, words in json.loads(row["findings"]).items():
        print_paragraph(words, indent=2, label=TOPICS[topic])
    if row["track_record"]:
        print_paragraph(row["track_record"], indent=2, label="Record")
    selection = Selection(**within, target=row["target"], only_open=True, all_types=True)
    print(printable(f"  List    {list_command(selection)}"))

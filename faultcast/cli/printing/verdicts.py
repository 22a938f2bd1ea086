"""The verdicts in full, as `status --all` and `status --line` print them."""

import json
from datetime import date
from itertools import groupby
from typing import Any

from faultcast.cli.output import print_paragraph, printable
from faultcast.cli.printing.blocks import print_blocks
from faultcast.cli.printing.targets import are_unknown, listed_targets
from faultcast.cli.subjects import find_subject
from faultcast.config import Config
from faultcast.config.rules import UNSPECIFIED
from faultcast.warehouse.bug_lists import Selection
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.staleness import has_results, stale_reasons
from faultcast.warehouse.subjects import LINE, Subject
from faultcast.warehouse.views import Connection
from faultcast.words.bugs import PAST_TARGETS, list_command
from faultcast.words.caveats import how_far_to_trust
from faultcast.words.faults import data_end_words, likely_range, silence_warning
from faultcast.words.numbers import counted, whole
from faultcast.words.phrases import as_of_words, heading_of, name_of, stale_words
from faultcast.words.target_table import target_blocks

_LABELS = {
    "faults": "Faults",
    "start": "Start",
    "open": "Open",
    "backports": "Lacks",
    "plan": "Plan",
    "releases": "Older",
}
_FINDINGS = """
select line, findings from line_verdicts
where source = $source and product = $product and line = $line
"""
_OTHER_RELEASES_SHOWN = 4
_KINDS = {"rolling": " (a rolling line)", "branch": " (a branch)"}


def print_entries(
    con: Connection, as_of: str | None, product: str | None = None, source: str | None = None
) -> None:
    """Prints all that is said of each product and of its live lines."""
    within = {"product": product, "source": source}
    products = fetch_rows(con, query("advice/product_answers"), within)
    if not products:
        print("No release is live: none has had a fault in its last 26 known weeks.")
    silent = {
        (row["source"], row["product"]): row
        for row in fetch_rows(con, query("status/fallen_silent"))
    }
    if are_unknown(con, within, as_of):
        print(f"{PAST_TARGETS}\n")
    targets = listed_targets(con, within)
    for name, group in groupby(products, key=lambda row: row["source"]):
        of_source = list(group)
        for row in of_source:
            _print_product(row, silent.get((name, row["product"])), targets[name, row["product"]])
        _print_notes(
            con, name, [row for each in of_source for row in targets[name, each["product"]]]
        )


def print_line(con: Connection, name: str, product: str | None, source: str | None) -> None:
    """Prints the entry of the one line of that name, and how far to trust it."""
    facts = find_subject(con, None, name, product, source)
    key = {column: facts[column] for column in LINE.key}
    print(printable(heading_of(facts["product"], facts)))
    if found := fetch_rows(con, _FINDINGS, key):
        _print_entry(facts["product"], found[0])
    else:
        print_paragraph(f"Line {facts['line']} has had no fault in its last 26 known weeks.", 2)
    selection = Selection(**key, only_open=True)
    print(printable(f"    List    {list_command(selection)}"), end="\n\n")
    if found:
        _print_notes(con, facts["source"], [])


def print_freshness(con: Connection, state: dict[str, Any], config: Config | None) -> bool:
    """Says if the results are stale, or of an earlier day. False if there are none at all."""
    if not has_results(con, state):
        print("There are no verdicts yet: run `faultcast analyze`.")
        return False
    if reasons := stale_reasons(con, state, config):
        print_paragraph(stale_words(reasons))
        print()
    if as_of := state.get("as_of"):
        print(f"{as_of_words(as_of)}\n")
    return True


def _print_product(product: Row, silence: Row | None, targets: list[Row]) -> None:
    """Prints a product's answers. `silence` is its row of fallen_silent.sql, if it has one."""
    name, as_of = product["product"], product["as_of"]
    print(printable(heading_of(name, product)))
    notes = data_end_words(as_of, date.today()), silence_warning(silence) if silence else None
    for paragraph in filter(None, (*notes, product["summary"], product["track_record"])):
        print_paragraph(paragraph, indent=2)
    if targets:
        print()
        print_blocks(target_blocks(targets, len(targets)), indent=2)
    for line in product["lines"]:
        _print_entry(name, line)
    if product["other_releases"]:
        _print_other_releases(product)
    print()


def _print_entry(product: str, line: Row) -> None:
    findings = json.loads(line["findings"])
    print()
    print_paragraph(f"{product} {line['line']}: {findings['stage']}", indent=2)
    for topic, label in _LABELS.items():
        if topic in findings:
            print_paragraph(findings[topic], indent=4, label=label)


def _print_other_releases(product: Row) -> None:
    """What is expected of the live releases that are in no line, such as `trunk`."""
    releases = product["other_releases"]
    outside = ", outside these lines" if product["lines"] else ""
    print(f"\n  Faults expected in the next 26 weeks{outside}:")
    for each in releases[:_OTHER_RELEASES_SHOWN]:
        name = name_of(Subject(product["source"], product["product"], each["release"]))
        stage = "" if each["release"] == UNSPECIFIED else _KINDS.get(each["stage"], "")
        expected = f"{whole(each['expected_faults'])} ({likely_range(each)})"
        print_paragraph(f"{name}{stage}: {expected}", indent=4)
    if rest := len(releases[_OTHER_RELEASES_SHOWN:]):
        print(f"    And fewer for {counted(rest, 'other')}: see the table `verdicts`.")


def _print_notes(con: Connection, source: str, targets: list[Row]) -> None:
    [notes] = fetch_rows(con, query("advice/source_notes"), {"source": source})
    print(printable(f"How far to trust the answers for {source}"))
    if tested := next((row for row in targets if row["track_record"]), None):
        more = "For one in full: `faultcast status --target NAME`."
        print_paragraph(f"{tested['track_record']} {more}", indent=4, label="Targets")
    for label, words in how_far_to_trust(notes).items():
        print_paragraph(words, indent=4, label=label)
    print()

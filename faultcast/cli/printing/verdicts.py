"""The verdicts, as `status` and `run` print them: the coming targets, then each live line."""

import json
from datetime import date, timedelta
from itertools import groupby
from typing import Any

from faultcast.cli.output import print_paragraph, printable
from faultcast.cli.printing.targets import are_unknown, listed_targets, print_targets
from faultcast.config import Config
from faultcast.config.rules import UNSPECIFIED
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.staleness import has_results, stale_reasons
from faultcast.warehouse.subjects import Subject
from faultcast.warehouse.views import Connection
from faultcast.words.bugs import PAST_TARGETS
from faultcast.words.caveats import how_far_to_trust
from faultcast.words.faults import SILENCE_NOTE, likely_range, silence_words
from faultcast.words.numbers import counted, whole
from faultcast.words.phrases import as_of_words, heading_of, name_of, stale_words

_LABELS = {
    "faults": "Faults",
    "start": "Start",
    "open": "Open",
    "backports": "Lacks",
    "plan": "Plan",
    "releases": "Older",
}
_OLD_DATA = timedelta(weeks=4)
_OTHER_RELEASES_SHOWN = 4
_KINDS = {"rolling": " (a rolling line)", "branch": " (a branch)"}


def print_verdicts(
    con: Connection,
    state: dict[str, Any],
    most: int | None = None,
    *,
    config: Config | None = None,
    product: str | None = None,
    source: str | None = None,
) -> None:
    """Prints the verdicts on each product and its live lines.

    `most` limits each source to the lines that expect the most faults. `config` is what the results
    are held against, to tell whether they are stale.
    """
    if not print_freshness(con, state, config):
        return
    within = {"product": product, "source": source}
    products = fetch_rows(con, query("advice/product_answers"), within)
    if not products:
        print("No release is live: none has had a fault in its last 26 known weeks.")
    silent = {
        (row["source"], row["product"]): row
        for row in fetch_rows(con, query("status/fallen_silent"))
    }
    if are_unknown(con, within, state.get("as_of")):
        print(f"{PAST_TARGETS}\n")
    targets = listed_targets(con, within)
    for name, group in groupby(products, key=lambda row: row["source"]):
        of_source = list(group)
        shown = of_source if most is None else _busiest(of_source, most)
        for row in shown:
            _print_product(row, silent.get((name, row["product"])), targets[name, row["product"]])
        if shown != of_source:
            print("There are more lines or products: see `faultcast status`.\n")
        [notes] = fetch_rows(con, query("advice/source_notes"), {"source": name})
        _print_notes(name, notes, [row for each in shown for row in targets[name, each["product"]]])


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


def _busiest(products: list[Row], most: int) -> list[Row]:
    """The first product, and the `most` lines that expect the most faults with theirs."""
    lines = [line for product in products for line in product["lines"]]
    lines.sort(key=lambda line: -(line["expected_faults"] or 0))
    chosen = {id(line) for line in lines[:most]}
    cut = [
        product | {"lines": [line for line in product["lines"] if id(line) in chosen]}
        for product in products
    ]
    return [cut[0], *(product for product in cut[1:] if product["lines"])]


def _print_product(product: Row, silence: Row | None, targets: list[Row]) -> None:
    """Prints a product's answers. `silence` is its row of fallen_silent.sql, if it has one."""
    name, as_of = product["product"], product["as_of"]
    print(printable(heading_of(name, product)))
    if date.today() - as_of > _OLD_DATA:
        print_paragraph('The data end in that week: "now" and all forecasts count from then.', 2)
    if silence:
        stopped = f"its reports have all but stopped, with {silence_words(silence)}"
        print_paragraph(f"Warning: {stopped}. {SILENCE_NOTE}", indent=2)
    if targets:
        print_targets(targets)
    for line in product["lines"]:
        findings = json.loads(line["findings"])
        print()
        print_paragraph(f"{name} {line['line']}: {findings['stage']}", indent=2)
        for topic, label in _LABELS.items():
            if topic in findings:
                print_paragraph(findings[topic], indent=4, label=label)
    if product["other_releases"]:
        _print_other_releases(product)
    if product["backlog"]:
        print()
        print_paragraph(f"All of {name}: {product['backlog']}", indent=2)
    print()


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


def _print_notes(source: str, notes: Row, targets: list[Row]) -> None:
    print(printable(f"How far to trust the answers for {source}"))
    if tested := next((row for row in targets if row["track_record"]), None):
        more = "For one in full: `faultcast status --target NAME`."
        print_paragraph(f"{tested['track_record']} {more}", indent=4, label="Targets")
    for label, words in how_far_to_trust(notes).items():
        print_paragraph(words, indent=4, label=label)
    print()

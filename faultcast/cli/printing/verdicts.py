"""The verdicts, as `status` and `run` print them: an entry for each live line."""

import json
import shutil
import textwrap
from datetime import date, timedelta
from itertools import groupby
from typing import Any

from faultcast.cli.output import SIMULATED, print_paragraph, printable
from faultcast.config import Config
from faultcast.config.rules import UNSPECIFIED
from faultcast.tasks.advice.phrases import counted, effort_basis_words, rate_words, sentences
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.staleness import has_results, stale_reasons
from faultcast.warehouse.views import Connection

_LABELS = {"faults": "Faults", "open": "Open", "plan": "Plan", "releases": "Older"}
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
    for name, group in groupby(products, key=lambda row: row["source"]):
        of_source = list(group)
        shown = of_source if most is None else _busiest(of_source, most)
        for row in shown:
            _print_product(row, silent.get((name, row["product"])))
        if shown != of_source:
            print("There are more lines or products: see `faultcast status`.\n")
        [notes] = fetch_rows(con, query("advice/source_notes"), {"source": name})
        _print_notes(name, notes)


def print_freshness(con: Connection, state: dict[str, Any], config: Config | None) -> bool:
    """Says if the results are stale, or of an earlier day. False if there are none at all."""
    if not has_results(con, state):
        print("There are no verdicts yet: run `faultcast analyze`.")
        return False
    if reasons := stale_reasons(con, state, config):
        print_paragraph(sentences("These results are stale.", *reasons, "Run `faultcast analyze`."))
        print()
    if as_of := state.get("as_of"):
        print(f"These verdicts are as of {as_of}, and see nothing from that day on.\n")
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


def _print_product(product: Row, silence: Row | None) -> None:
    """Prints a product's answers. `silence` is its row of fallen_silent.sql, if it has one."""
    name, as_of = product["product"], product["as_of"]
    label = SIMULATED if product["is_simulated"] else ""
    print(printable(f"{name} in {product['source']}{label}, as of {as_of}"))
    if date.today() - as_of > _OLD_DATA:
        print_paragraph('The data end in that week: "now" and all forecasts count from then.', 2)
    if silence:
        print_paragraph(
            f"Warning: its reports have all but stopped, with {silence['faults_13_weeks']:,} in 13 "
            f"weeks against {silence['usual_faults_13_weeks']:,.0f} a quarter in the year before. "
            "If its bugs now go to another tracker, these answers are wrong.",
            indent=2,
        )
    for line in product["lines"]:
        findings = json.loads(line["findings"])
        print()
        print_paragraph(f"{name} {line['line']}: {findings['stage']}", indent=2)
        for topic, label in _LABELS.items():
            if topic in findings:
                _print_labelled(label, findings[topic])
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
        name = f"{product['product']} {each['release']}{_KINDS.get(each['stage'], '')}"
        if each["release"] == UNSPECIFIED:
            name = f"{product['product']}, with no version named"
        interval = f"80 %: {each['lower_80']:,.0f} to {each['upper_80']:,.0f}"
        print_paragraph(f"{name}: {each['expected_faults']:,.0f} ({interval})", indent=4)
    if rest := len(releases[_OTHER_RELEASES_SHOWN:]):
        print(f"    And fewer for {counted(rest, 'other')}: see the table `verdicts`.")


def _print_notes(source: str, notes: Row) -> None:
    paragraphs = {
        "Faults": sentences(
            notes["forecast_record"],
            "These are reports, not defects in the code: fewer can just mean fewer users.",
        ),
        "Open": sentences(notes["line_backlog_record"], notes["backlog_record"]),
        "Lines": notes["has_lines"]
        and "A fault counts in the line of the first version that it names. What is open in an "
        "older line, or names no version, may well affect the newer lines too.",
        "Plan": notes["plan_record"],
        "Costs": notes["plan_record"] and _costs(notes),
        "Older": notes["has_missing_fixes"]
        and "Only fixes with a fix version in the tracker are counted, so a release may lack more.",
        "Stages": notes["has_inferred_stages"]
        and "Some of what has shipped is inferred from the reports, and may be wrong. Give the "
        "release dates with --releases FILE or `release_dates`.",
    }
    print(printable(f"How far to trust the answers for {source}"))
    for label, words in paragraphs.items():
        if words:
            _print_labelled(label, words)
    print()


def _costs(notes: Row) -> str:
    assumed = (notes["assumed"] or "").split(", ")
    efforts = sorted({effort_basis_words(effort) for effort in notes["efforts"]})
    weekly_cost = None
    if "weekly_cost_days" in assumed:
        weekly_cost = "The assumed weekly cost is a 75th of the line's effort so far."
    remedy = "Set your own costs in [maintenance]." if notes["assumed"] else None
    return sentences(*efforts, weekly_cost, rate_words(notes), remedy)


def _print_labelled(label: str, words: str) -> None:
    """A paragraph that hangs beside its label."""
    width = max(40, min(100, shutil.get_terminal_size((100, 24)).columns))
    wrapper = textwrap.TextWrapper(width, break_long_words=False, break_on_hyphens=False)
    wrapper.initial_indent, wrapper.subsequent_indent = f"    {label:8}", " " * 12
    print(wrapper.fill(printable(words)))

"""Each source's freshness, and the last runs."""

from datetime import datetime
from typing import Any

from faultcast.cli.output import print_paragraph, print_rows
from faultcast.config import Config
from faultcast.tasks.load.overdue import pull_doubts
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection
from faultcast.warehouse.warnings import current_warnings
from faultcast.words.numbers import counted
from faultcast.words.phrases import SIMULATED

_MOST_WARNINGS = 4


def print_sources(con: Connection, state: dict[str, Any], configured: list[str]) -> None:
    rows, notes, shown = [], [], set()
    for source, bugs, simulated, known, step, at, status, reason in con.execute(
        query("status/source_freshness")
    ).fetchall():
        last_load = step and f"{step} {_minute(at)}: {status}"
        name = source + SIMULATED if simulated else source
        rows.append((name, bugs, _minute(known), last_load))
        shown.add(source)
        if reason:
            notes.append(f"{source} failed. {reason}")
    rows += [(source, None, None, "never pulled") for source in configured if source not in shown]
    print_rows(["source", "bugs", "known until (UTC)", "last load"], rows)
    for source, products in state.get("pulls", {}).items():
        for product, pull in products.items():
            if pull.get("unfinished"):
                notes.append(f"{source}, {product}: a pull was cut off. The next run resumes it.")
            if ids := pull.get("unreadable"):
                listed = ", ".join(map(str, ids))
                notes.append(f"{source}, {product}: the tracker fails to show bugs {listed}.")
    killed_last = con.execute(
        "select started_at, reason from (from runs order by started_at desc limit 1) "
        "where finished_at is null and step not in ('ingest', 'backfill')"
    )
    for at, reason in killed_last.fetchall():
        notes.append(f"The last run failed after {_minute(at)} UTC. {reason}")
    for note in notes:
        print_paragraph(note)


def print_overdue(con: Connection, config: Config | None) -> None:
    """Prints the reason for which `check` would refuse a source, if a pull is overdue."""
    if refusal := pull_doubts(con, config).refusal:
        print_paragraph(f"Warning: {refusal}")


def print_warnings(
    con: Connection, product: str | None = None, source: str | None = None, *, in_full: bool = False
) -> bool:
    """Prints the warnings about the data, or this product's or source's. False if there is none."""
    messages = current_warnings(con, product, source)
    shown = messages if in_full else messages[:_MOST_WARNINGS]
    for message in shown:
        print_paragraph(f"Warning: {message}")
    if rest := len(messages) - len(shown):
        print(f"And {counted(rest, 'more warning')}: see `faultcast status --all`.")
    return bool(messages)


def print_last_runs(con: Connection, count: int = 5) -> None:
    runs = con.execute(
        "select started_at, step, source, status, changed, "
        "round(epoch(finished_at - started_at), 1) from runs order by started_at desc limit ?",
        [count],
    ).fetchall()
    columns = ["run started (UTC)", "step", "source", "status", "changed", "seconds"]
    print_rows(columns, [(_minute(started), *rest) for started, *rest in runs])


def _minute(at: datetime | None) -> str | None:
    return f"{at:%Y-%m-%d %H:%M}" if at else None

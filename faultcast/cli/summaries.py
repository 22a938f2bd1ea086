"""The parts of the warehouse's state that commands print for a person."""

import shutil
import textwrap
from datetime import datetime
from itertools import groupby
from typing import Any

from faultcast.cli.output import print_rows, printable
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection

SIMULATED = " (simulated data)"


def print_sources(con: Connection, state: dict[str, Any], configured: list[str]) -> None:
    rows, notes = [], []
    for source, bugs, simulated, known, step, at, status, reason in con.execute(
        query("status/source_freshness")
    ).fetchall():
        last_load = step and f"{step} {_minute(at)}: {status}"
        rows.append((source + SIMULATED * bool(simulated), bugs, _minute(known), last_load))
        if reason:
            notes.append(f"{source} failed. {reason}")
    shown = {row[0].removesuffix(SIMULATED) for row in rows}
    rows += [(source, None, None, "never pulled") for source in configured if source not in shown]
    print_rows(["source", "bugs", "known until (UTC)", "last load"], rows)
    for source, products in state.get("pulls", {}).items():
        for product, pull in products.items():
            if pull.get("unfinished"):
                notes.append(f"{source}, {product}: a pull was cut off. The next run resumes it.")
            if ids := pull.get("unreadable"):
                listed = ", ".join(map(str, ids))
                notes.append(f"{source}, {product}: the tracker fails to show bugs {listed}.")
    for note in notes:
        _print_paragraph(note)


def print_last_runs(con: Connection, count: int = 5) -> None:
    runs = con.execute(
        "select started_at, step, source, status, changed, "
        "round(epoch(finished_at - started_at), 1) from runs order by started_at desc limit ?",
        [count],
    ).fetchall()
    columns = ["run started (UTC)", "step", "source", "status", "changed", "seconds"]
    print_rows(columns, [(_minute(started), *rest) for started, *rest in runs])


def print_verdicts(con: Connection, state: dict[str, Any], most: int | None = None) -> None:
    """Those that expect the most faults come first. `most` limits them, for each source."""
    [(analysed, is_outdated)] = con.execute(query("status/last_analysis")).fetchall()
    if analysed is None:
        print("There are no verdicts yet: run `faultcast analyze`.")
        return
    if is_outdated:
        print("Bugs have changed since these verdicts: run `faultcast analyze`.")
    if as_of := state.get("as_of"):
        print(f"These verdicts are as of {as_of}, and see nothing from that day on.")
    verdicts = con.execute(
        "select source, product, release, is_simulated, as_of, summary, track_record "
        "from verdicts left join releases using (source, product, release) "
        "order by source, is_rolling, expected_faults desc nulls last, product, release"
    ).fetchall()
    if not verdicts:
        print("No release is live: none has had a fault in its last 26 known weeks.")
    for source, group in groupby(verdicts, key=lambda verdict: verdict[0]):
        rows = list(group)
        print(printable(f"Live releases of {source}") + SIMULATED * bool(rows[0][3]))
        for _, product, release, _, origin, summary, _ in rows[:most]:
            since = f", forecast from {origin}" if origin else ""
            print("\n" + printable(f"  {product} {release}") + since)
            _print_paragraph(summary, indent=4)
        if most and len(rows) > most:
            print(f"\n  And {len(rows) - most} more: see `faultcast status`.")
        if track_record := next((row[6] for row in rows if row[6]), None):
            print()
            _print_paragraph(track_record, indent=2)
        print()


def print_scorecard(con: Connection, source: str | None) -> None:
    scores = con.execute(
        "select source || if(source in (select source from releases where is_simulated), ?, '') "
        "as source, horizon_weeks, method, cases, "
        "round(columns('^(error|interval_score|coverage_80)'), 3) from backtest_scores "
        "where source = coalesce(?, source) order by 1, horizon_weeks, error, method",
        [SIMULATED, source],
    )
    columns = [column[0] for column in scores.description]
    if rows := scores.fetchall():
        print_rows(columns, rows)
        print("\nerror: mean |ln(1 + median) - ln(1 + actual)|. error_ratio: over best_curve's.")
    else:
        print("There is nothing to score yet.")


def _minute(at: datetime | None) -> str | None:
    return f"{at:%Y-%m-%d %H:%M}" if at else None


def _print_paragraph(text: str, indent: int = 0) -> None:
    width = max(40, min(100, shutil.get_terminal_size((100, 24)).columns) - indent)
    for line in textwrap.wrap(
        printable(text), width, break_long_words=False, break_on_hyphens=False
    ):
        print(" " * indent + line)

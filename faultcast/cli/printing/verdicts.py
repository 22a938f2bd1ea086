"""The verdicts, as `status` and `run` print them."""

from itertools import groupby
from typing import Any

from faultcast.cli.output import SIMULATED, print_paragraph, printable
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection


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
            print_paragraph(summary, indent=4)
        if most and len(rows) > most:
            print(f"\n  And {len(rows) - most} more: see `faultcast status`.")
        if track_record := next((row[6] for row in rows if row[6]), None):
            print()
            print_paragraph(track_record, indent=2)
        print()

"""The verdicts as a page of Markdown, for Prefect's UI."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter

from faultcast.warehouse.fetching import fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection
from faultcast.words.phrases import SIMULATED, sentences
from faultcast.words.targets import target_table

# What could start markup, or a link that Markdown finds by itself.
_SIGNIFICANT = re.compile(r"[\\`*_{}\[\]<>#+\-!|~&@$:=]|(?<=www)\.", re.IGNORECASE)


def verdict_page(con: Connection, warnings: Sequence[str]) -> str:
    """The warnings, the coming targets, then for each source its live lines, the busiest first."""
    blocks = [f"**Warning:** {as_text(warning)}" for warning in warnings]
    blocks += _coming_targets(con)
    verdicts = con.execute(
        """
        select source, product, line, as_of, summary, track_record, is_simulated
        from line_verdicts
        order by source, expected_faults desc nulls last, product, line
        """
    ).fetchall()
    if not verdicts:
        blocks.append("No release line is live. `faultcast status` has the details.")
    for source, of_source in groupby(verdicts, key=lambda verdict: verdict[0]):
        blocks.append(f"## {as_text(source)}")
        track_records: dict[str, None] = {}
        for _, product, line, as_of, summary, track_record, is_simulated in of_source:
            label = SIMULATED if is_simulated else ""
            origin = f", as of {as_of}" if as_of else ""
            blocks.append(f"**{as_text(f'{product} {line}')}**{label}{origin}. {as_text(summary)}")
            track_records[track_record] = None
        blocks += [f"*{as_text(record)}*" for record in track_records if record]
    return "\n\n".join(blocks)


def _coming_targets(con: Connection) -> Iterator[str]:
    """A table for each product that has a coming target."""
    found = fetch_rows(con, query("targets/listed").format(page="true"))
    for (source, product), rows in groupby(found, key=itemgetter("source", "product")):
        table = target_table(list(rows))
        if not table.rows:
            continue
        label = SIMULATED if table.rows[0]["is_simulated"] else ""
        yield f"## Coming in {as_text(product)} of {as_text(source)}{label}"
        columns = {"Target": [row["target"] for row in table.rows]} | table.columns
        lines = [
            list(map(as_text, line)) for line in (columns, *zip(*columns.values(), strict=True))
        ]
        lines.insert(1, ["---"] * len(columns))
        yield "\n".join(f"| {' | '.join(line)} |" for line in lines)
        record = next(filter(None, (row["track_record"] for row in table.rows)), None)
        if notes := sentences(table.rest, *table.notes, record):
            yield as_text(notes)


def as_text(text: str) -> str:
    """Markdown that shows `text` as it is, on one line."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    return _SIGNIFICANT.sub(r"\\\g<0>", printable.strip())

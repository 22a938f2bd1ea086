"""The verdicts as a page of Markdown, for Prefect's UI."""

import re
from collections.abc import Sequence
from itertools import groupby

from faultcast.warehouse.views import Connection
from faultcast.words.phrases import SIMULATED

# What could start markup, or a link that Markdown finds by itself.
_SIGNIFICANT = re.compile(r"[\\`*_{}\[\]<>#+\-!|~&@$:=]|(?<=www)\.", re.IGNORECASE)


def verdict_page(con: Connection, warnings: Sequence[str]) -> str:
    """The warnings, then for each source its live lines, the busiest first."""
    blocks = [f"**Warning:** {as_text(warning)}" for warning in warnings]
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


def as_text(text: str) -> str:
    """Markdown that shows `text` as it is, on one line."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    return _SIGNIFICANT.sub(r"\\\g<0>", printable.strip())

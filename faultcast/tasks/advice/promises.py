"""Gathers until when a project has promised to support each line."""

import logging
from datetime import date

from faultcast.config import Config
from faultcast.connectors.releases.dates import ReleaseDate, promises_of_product, read_dates
from faultcast.tasks.advice.backports import VersionLines
from faultcast.warehouse.transaction import Transaction

log = logging.getLogger(__name__)

LineKey = tuple[str, str]

_STORED = "select version, supported_until, product, promised_on from raw_promises where source = ?"


def read_promises(tx: Transaction, config: Config, source: str) -> dict[LineKey, date]:
    """By product and line. The key `supported_until` beats `release_dates`, and that `--releases`.

    Within a file, a line's latest release has the last word. Under `--as-of`, a promise that came
    with a later release is unknown.
    """
    rules = config.release_rules(source)
    stored = [
        ReleaseDate(version, day, product, is_promise=True, promised_on=promised_on)
        for version, day, product, promised_on in tx.con.execute(_STORED, [source]).fetchall()
    ]
    in_file = read_dates(rules.release_dates, warns=False) if rules.release_dates else []
    if not (stored or rules.supported_until or any(row.is_promise for row in in_file)):
        return {}
    as_of = date.fromisoformat(tx.state.get("as_of") or date.max.isoformat())
    lines = set(
        tx.con.execute("select product, line from lines where source = ?", [source]).fetchall()
    )
    versions = VersionLines(tx.con, source, rules)
    promises, placed = {}, set()
    for product in {product for product, _ in lines}:
        rows = [row for dates in (stored, in_file) for row in promises_of_product(dates, product)]
        known = [
            (row.version, row.released_on) for row in rows if (row.promised_on or as_of) <= as_of
        ]
        for name, day in (*known, *rules.supported_until.items()):
            line = name if (product, name) in lines else versions.line_of(product, name)
            if line and (product, line) in lines:
                promises[product, line] = day
                placed.add(name)
    if unplaced := sorted(rules.supported_until.keys() - placed):
        log.warning(
            "`supported_until` in [sources.%s] names no line that its bugs know of: %s. Spell each "
            "as in the table `lines`.",
            *(source, ", ".join(map(repr, unplaced))),
        )
    return promises

"""The warehouse step that gives each live release its verdict."""

from dataclasses import asdict
from datetime import timedelta
from typing import Any

import numpy as np

from faultcast.config import Config
from faultcast.tasks.advice.phrases import track_record_words
from faultcast.tasks.advice.release_findings import findings
from faultcast.tasks.advice.release_words import summary
from faultcast.tasks.forecast.inputs import SourceInputs, obstacle_of, shared_source, source_names
from faultcast.tasks.running.fingerprints import Fingerprints
from faultcast.tasks.running.history import origin_basis, store_by_origin
from faultcast.tasks.running.mapper import Mapper
from faultcast.warehouse.fetching import fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.tables.verdicts import VERDICTS, VERDICTS_HISTORY
from faultcast.warehouse.transaction import Transaction


def judge_releases(tx: Transaction, config: Config, mapper: Mapper) -> None:
    """Writes `verdicts` from the forecasts, the surprises and the papers' plans."""
    memory = Fingerprints(tx, "verdicts")
    for source in source_names(tx.con):
        inputs = shared_source(tx, config, source)
        context = fetch_rows(tx.con, query("advice/release_context"))
        numbers = np.array([row["number"] for row in context], np.int64)
        live = [row | more for row, more in zip(inputs.rows(numbers), context, strict=True)]
        basis = origin_basis(tx, source)
        if memory.changed((source,), inputs.history, repr(live), config.forecast, basis):
            verdicts = _verdicts(tx, config, source, inputs, live)
            tx.replace(VERDICTS, verdicts, scope=[{"source": source}])
            store_by_origin(tx, VERDICTS_HISTORY, source, verdicts)
    for (source,) in memory.vanished():
        tx.replace(VERDICTS, [], scope=[{"source": source}])
    memory.save()


def _verdicts(
    tx: Transaction, config: Config, source: str, inputs: SourceInputs, live: list[dict[str, Any]]
) -> list[dict[str, Any]]:
    rows = {row["number"]: row | asdict(obstacle_of(row)) for row in live}
    for origin, outlook in inputs.outlooks().items():
        forecast = [rows[number] for number in outlook.totals.release]
        found = findings(inputs.history, origin, outlook, forecast, config.forecast)
        for row, more in zip(forecast, found, strict=True):
            row.update(more)
    stored = "select product, release, week_start, direction from surprises where source = ?"
    surprises = {
        (product, release, week): direction
        for product, release, week, direction in tx.con.execute(stored, [source]).fetchall()
    }
    for row in rows.values():
        last_week = row["as_of"] - timedelta(weeks=1)
        row["surprise"] = surprises.get((row["product"], row["release"], last_week))
    record = track_record_words(inputs.track_record, "release") if rows else None
    return [
        {name: row.get(name) for name in VERDICTS.column_names}
        | {"summary": summary(row), "track_record": record}
        for row in rows.values()
    ]

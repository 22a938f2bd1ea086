"""The warehouse step that gives each live line its verdict."""

import math
from dataclasses import asdict
from typing import Any

from faultcast.config import Config
from faultcast.tasks.advice.line_words import findings
from faultcast.tasks.advice.outlooks import outlook_columns
from faultcast.tasks.advice.phrases import SIMULATED, sentences, track_record_words
from faultcast.tasks.forecast.inputs import SourceInputs, obstacle_of, shared_source, source_names
from faultcast.tasks.running.fingerprints import Fingerprints
from faultcast.tasks.running.mapper import Mapper
from faultcast.warehouse.fetching import fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.tables.line_verdicts import LINE_VERDICTS
from faultcast.warehouse.transaction import Transaction

Verdict = dict[str, Any]


def judge_lines(tx: Transaction, config: Config, mapper: Mapper) -> None:
    """Writes `line_verdicts` from the lines' stages, forecasts, backlogs and plans."""
    memory = Fingerprints(tx, "line verdicts")
    for source in source_names(tx.con):
        inputs = shared_source(tx, config, source, "line")
        lines = fetch_rows(tx.con, query("advice/line_context"))
        if memory.changed((source,), inputs.history, repr(lines)):
            tx.replace(LINE_VERDICTS, _verdicts(inputs, lines), scope=[{"source": source}])
    for (source,) in memory.vanished():
        tx.replace(LINE_VERDICTS, [], scope=[{"source": source}])
    memory.save()


def _verdicts(inputs: SourceInputs, lines: list[Verdict]) -> list[Verdict]:
    if not lines:
        return []
    verdicts = {line["number"]: line | asdict(obstacle_of(line)) for line in lines}
    for origin, outlook in inputs.outlooks().items():
        found = outlook_columns(inputs.history, origin, outlook)
        for number, columns in zip(outlook.totals.release, found, strict=True):
            verdicts[number].update(columns)
    record = inputs.track_record
    past: Verdict = {"track_record": track_record_words(record, "line")}
    if record:
        past["past_forecasts"] = record.cases
        past["past_error_factor"] = math.exp(record.error)
        past["past_coverage_80"] = record.coverage_80
    return [_stored(verdict | past) for verdict in verdicts.values()]


def _stored(verdict: Verdict) -> Verdict:
    words = findings(verdict)
    label = SIMULATED if verdict["is_simulated"] else None
    row = {name: verdict.get(name) for name in LINE_VERDICTS.column_names}
    return row | {"findings": words, "summary": sentences(label, *words.values())}

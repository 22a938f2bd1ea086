"""The warehouse steps that give each live release, and each live line, its verdict."""

from collections import defaultdict
from dataclasses import asdict
from functools import partial
from typing import Any

from faultcast.config.forecast import ForecastSettings
from faultcast.models.forecast.forecaster import RATE_WEEKS
from faultcast.models.forecast.signs import TREND_WEEKS, trend_of
from faultcast.tasks.advice.product_verdicts import whole_products
from faultcast.tasks.advice.release_findings import findings
from faultcast.tasks.advice.support import with_support
from faultcast.tasks.forecast.inputs import SourceInputs, obstacle_of, shared_source
from faultcast.tasks.running.context import StepContext
from faultcast.tasks.running.fingerprints import changed_sources
from faultcast.tasks.running.history import OriginBasis, origin_basis, store_by_origin
from faultcast.tasks.running.kept import recalled
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.schema import Table
from faultcast.warehouse.subjects import LINE, RELEASE
from faultcast.warehouse.tables.line_verdicts import LINE_VERDICTS
from faultcast.warehouse.tables.verdicts import VERDICTS, VERDICTS_HISTORY
from faultcast.words.lines import line_findings
from faultcast.words.phrases import labelled
from faultcast.words.releases import release_summary
from faultcast.words.track_records import forecast_record_words

_STARTS = """
select product, line, compared_line, count(*) as weeks, max(age) as age, sum(faults) as faults
from ({}) where source = ?
group by product, line, compared_line, lines_back order by lines_back
"""
# What may differ from night to night in a release's context. No finding rests on it.
_NIGHTLY = ("fixes_missing", "severe_fixes_missing")


def judge_releases(context: StepContext) -> None:
    """Writes `verdicts` from the forecasts, the surprises and the papers' plans."""
    tx = context.tx

    def read(source: str) -> tuple[SourceInputs, list[Row], ForecastSettings, OriginBasis]:
        inputs = shared_source(context, source, RELEASE)
        live = inputs.live_rows(tx.con, "advice/release_context")
        whole = whole_products(tx.con, source)
        live = [row | {"of_product": whole.get(row["product"], {})} for row in live]
        return inputs, live, context.config.forecast, origin_basis(tx, source)

    for source, (inputs, live, settings, _) in changed_sources(tx, "verdicts", read, [VERDICTS]):
        weekly = [{name: row[name] for name in row if name not in _NIGHTLY} for row in live]
        find = partial(_release_findings, inputs, weekly, settings)
        found = recalled(tx, source, "verdicts", (inputs, weekly, settings), find)
        verdicts = [row | more for row, more in zip(live, found, strict=True)]
        rows = [_row(VERDICTS, each, summary=release_summary(each)) for each in verdicts]
        tx.replace(VERDICTS, rows, scope=[{"source": source}])
        store_by_origin(tx, VERDICTS_HISTORY, source, rows)


def judge_lines(context: StepContext) -> None:
    """Writes `line_verdicts` from the lines' stages, forecasts, backlogs and plans."""
    tx = context.tx

    def read(source: str) -> tuple[SourceInputs, list[Row]]:
        inputs = shared_source(context, source, LINE)
        starts = defaultdict(list)
        for row in fetch_rows(tx.con, _STARTS.format(query("advice/first_weeks")), [source]):
            starts[row["product"], row["line"]].append(row)
        live = with_support(context, source, inputs.live_rows(tx.con, "advice/line_context"))
        return inputs, [row | {"starts": starts[row["product"], row["line"]]} for row in live]

    for source, (inputs, live) in changed_sources(tx, "line verdicts", read, [LINE_VERDICTS]):
        rows = []
        forecasts = recalled(tx, source, "line verdicts", inputs, partial(_forecasts, inputs))
        by_number = {row["number"]: row for row in forecasts}
        for verdict in (row | by_number[row["number"]] for row in live):
            verdict |= _overruled_plan(verdict)
            words = line_findings(verdict)
            summary = labelled(verdict, *words.values())
            rows.append(_row(LINE_VERDICTS, verdict, findings=words, summary=summary))
        tx.replace(LINE_VERDICTS, rows, scope=[{"source": source}])


def _release_findings(
    inputs: SourceInputs, live: list[Row], settings: ForecastSettings
) -> list[Row]:
    """For each of the `live` releases, its forecast and what follows from that."""
    contexts = {row["number"]: row for row in live}
    found = {row["number"]: row for row in _forecasts(inputs)}
    for origin, outlook in inputs.outlooks().items():
        numbers = outlook.totals.release
        forecast = [contexts[number] for number in numbers]
        more = findings(inputs.history, origin, outlook, forecast, settings)
        for number, columns in zip(numbers, more, strict=True):
            found[number] |= columns
    return [found[number] for number in contexts]


def _overruled_plan(verdict: Row) -> Row:
    """What stands in place of a date that the cost alone would set too early."""
    if verdict["plan_status"] not in ("ok", "below_threshold"):
        return {}
    if verdict["stage"] in ("current", "upcoming"):
        return {"plan_status": "not_replaced", "maintain_until": None}
    if verdict["is_promised"] and verdict["maintain_until"] < verdict["supported_until"]:
        return {"plan_status": "promised", "maintain_until": verdict["supported_until"]}
    return {}


def _forecasts(inputs: SourceInputs) -> list[Row]:
    """What any live subject's verdict holds: its number, its recent faults, its 26-week forecast or
    why it has none, and the track record."""
    live = [row for numbers in inputs.live.values() for row in inputs.rows(numbers)]
    if not live:
        return []
    past = _track_record(inputs)
    verdicts = {
        row["number"]: {"number": row["number"]} | past | asdict(obstacle_of(row)) for row in live
    }
    for origin, outlook in inputs.outlooks().items():
        totals = outlook.totals
        recent = inputs.history.seen_at(origin).recent(totals.release, origin, TREND_WEEKS)
        is_seen = ~inputs.history.has_missing(totals.release, origin - RATE_WEEKS, origin)
        for row, number in enumerate(totals.release):
            half_year = totals.band[row, -1]
            verdicts[number] |= {
                "status": "ok",
                "reason": None,
                "trend": trend_of(recent[row]) if is_seen[row] else None,
                "faults_per_week": float(outlook.rate.median[row, 0]) if is_seen[row] else None,
                "expected_faults": float(half_year.median),
                "lower_80": float(half_year.bound("lower_80")),
                "upper_80": float(half_year.bound("upper_80")),
                "is_calibrated": bool(totals.is_calibrated[row, -1]),
            }
    return list(verdicts.values())


def _track_record(inputs: SourceInputs) -> Row:
    record = inputs.track_record
    columns: Row = {"track_record": forecast_record_words(record, inputs.kind)}
    if record:
        columns["past_forecasts"] = record.cases
        columns["past_error_factor"] = record.error_factor
        columns["past_coverage_80"] = record.coverage_80
    return columns


def _row(table: Table, verdict: Row, **words: Any) -> Row:
    return {name: verdict.get(name) for name in table.column_names} | words

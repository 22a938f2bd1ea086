"""The warehouse step that gives each product its verdict."""

from dataclasses import asdict
from functools import partial

import numpy as np

from faultcast.models.forecast.forecaster import HORIZONS, RATE_WEEKS
from faultcast.models.forecast.signs import TREND_WEEKS, trend_of
from faultcast.models.obstacle import Obstacle
from faultcast.models.product.forecast import QUARTER, YEAR
from faultcast.models.scoring import record_of
from faultcast.tasks.forecast.products.inputs import ProductInputs, shared_products
from faultcast.tasks.running.context import StepContext
from faultcast.tasks.running.fingerprints import changed_sources
from faultcast.tasks.running.kept import recalled
from faultcast.warehouse.bug_lists import with_relations
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.tables.product_forecasts import PRODUCT_VERDICTS
from faultcast.warehouse.views import Connection
from faultcast.words.phrases import labelled
from faultcast.words.products import product_findings, product_record_words

_BACKLOGS = """
with severe as (
    select product, list(coalesce(bug_key, bug_id) order by opened_at, bug_id) as severe_bugs
    from {bug_states}
    where source = $source and counts_as_open and is_fault_type and is_severe
    group by all
)

select product, open_faults, open_severe_faults, open_unrated_faults, summary as backlog_summary,
    if(open_faults is null, null, severe_bugs) as severe_bugs
from backlogs left join severe using (product)
where source = $source and line is null
order by product
"""


def judge_products(context: StepContext) -> None:
    """Writes `product_verdicts` from the products' forecasts and backlogs."""
    tx = context.tx

    def read(source: str) -> tuple[list[ProductInputs], dict[str, Row]]:
        found = fetch_rows(tx.con, with_relations(_BACKLOGS, context.as_of), {"source": source})
        backlogs = {row["product"]: row for row in found}
        return shared_products(context, source, context.as_of), backlogs

    changed = changed_sources(tx, "product verdicts", read, [PRODUCT_VERDICTS])
    for source, (products, backlogs) in changed:
        outlooks = recalled(tx, source, "product verdicts", products, partial(_outlooks, products))
        rows = [_row(each | backlogs.get(each["product"], {})) for each in outlooks]
        tx.replace(PRODUCT_VERDICTS, rows, scope=[{"source": source}])


def whole_products(con: Connection, source: str) -> dict[str, Row]:
    """The products whose one live release is a rolling name, as where no versions are given, each
    with what that release's verdict takes from the product's. Only the product's is backtested."""
    rows = fetch_rows(con, query("advice/whole_product_releases"), {"source": source})
    return {row["product"]: row for row in rows}


def _row(known: Row) -> Row:
    verdict: Row = dict.fromkeys(PRODUCT_VERDICTS.column_names) | known
    findings = product_findings(verdict)
    verdict |= {"findings": findings, "summary": labelled(verdict, *findings.values())}
    return {name: verdict[name] for name in PRODUCT_VERDICTS.column_names}


def _outlooks(products: list[ProductInputs]) -> list[Row]:
    return [product.about | _outlook(product) for product in products]


def _outlook(product: ProductInputs) -> Row:
    """The columns of a verdict on the faults to come, or on why they are not forecast."""
    forecast = product.latest
    if isinstance(forecast, Obstacle):
        return asdict(forecast) | _track_record(product)
    half_year = forecast.total(HORIZONS[-1])
    seen = forecast.seen[0, -forecast.weeks_known[0] :]
    is_seen = not np.any(product.reports.missing >= product.reports.end - RATE_WEEKS)
    has_trend = is_seen and len(seen) >= TREND_WEEKS
    return {
        "status": "ok",
        "reason": None,
        "faults_per_week": float(seen[-RATE_WEEKS:].mean()) if is_seen else None,
        "trend": trend_of(forecast.without_holidays(TREND_WEEKS)[0]) if has_trend else None,
        "expected_faults": float(half_year.median[0]),
        "lower_80": float(half_year.lower_80[0]),
        "upper_80": float(half_year.upper_80[0]),
        # From then on its own past misses set the intervals far more than the usual ones do.
        "is_calibrated": len(seen) >= YEAR + QUARTER,
        **_last_week(product, int(seen[-1])),
        **_track_record(product),
    }


def _last_week(product: ProductInputs, faults: int) -> Row:
    """The last whole week against what was forecast at its start, if anything was."""
    start = product.reports.end - 1
    then = product.at(np.array([start]))
    if then.weeks_known[0] < QUARTER or start - 1 in product.reports.missing:
        return {}
    lower, upper = (float(end[0]) for end in then.next_week_95())
    return {
        "surprise": "above" if faults > upper else "below" if faults < lower else None,
        "last_week_faults": faults,
        "last_week_lower_95": lower,
        "last_week_upper_95": upper,
    }


def _track_record(product: ProductInputs) -> Row:
    record = record_of([product.cases(HORIZONS[-1])[1]]) if product.faults else None
    columns: Row = {"track_record": product_record_words(record)}
    if record:
        columns["past_forecasts"] = record.cases
        columns["past_error_factor"] = record.error_factor
        columns["past_coverage_80"] = record.coverage_80
    return columns

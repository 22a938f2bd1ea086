"""The warehouse step that counts what is open in each target, and forecasts what will be closed."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import date, timedelta
from functools import cache, partial

import numpy as np

from faultcast.models.obstacle import Obstacle
from faultcast.models.scoring import record_of
from faultcast.models.targets.replay import LONGEST_HORIZON, Replay
from faultcast.models.targets.scope import scopes
from faultcast.models.weeks import monday_of, mondays, week_of
from faultcast.tasks.forecast.rows import Block, block, replace_source
from faultcast.tasks.forecast.targets.inputs import (
    HORIZONS,
    ProductTargets,
    load_targets,
    replay_of,
)
from faultcast.tasks.running.context import StepContext
from faultcast.tasks.running.fingerprints import changed_sources
from faultcast.tasks.running.kept import recalled
from faultcast.warehouse.bug_lists import with_relations
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.tables.targets import TARGET_FORECASTS, TARGETS, WEEKLY_TARGETS
from faultcast.warehouse.warnings import over_current_warnings
from faultcast.words.phrases import sentences
from faultcast.words.targets import target_findings
from faultcast.words.track_records import target_record_words

_TABLES = (TARGETS, TARGET_FORECASTS, WEEKLY_TARGETS)
_LATELY = ("added_4_weeks", "closed_4_weeks", "moved_out_4_weeks")
_IDLE_DAYS = 91
_STAGES = ("coming", "idle", "left_over")

_NO_HISTORY = Obstacle(
    "no_history",
    "A forecast needs the targets' history: from a pull of Bugzilla, Jira or GitHub, from "
    "`--changes FILE`, or from 13 weeks of regular loads.",
)
_LEFT_OVER = Obstacle("left_over", "Left-overs get no forecast.")
_TOO_NEW = Obstacle("too_little_data", "Its history shows nothing open as the week began.")
_INCOMPLETE = """
select reason from backlogs
where source = ? and product = ? and line is null and status = 'incomplete'
"""


@dataclass(frozen=True)
class _Product:
    """`counts` come from open_counts.sql. `incomplete` and `unseen` say why bugs may be lacking."""

    targets: ProductTargets
    counts: list[Row]
    due_on: dict[str, date]
    incomplete: str | None
    unseen: list[str]

    @property
    def due_in(self) -> dict[str, int]:
        """By target, the horizon that ends nearest to the end of its due day, if that is ahead and
        can be forecast."""
        today = self.targets.known_until.date()
        origin = monday_of(week_of(today))
        weeks = {
            name: max(1, round(((day - origin).days + 1) / 7))
            for name, day in self.due_on.items()
            if day >= today
        }
        return {name: ahead for name, ahead in weeks.items() if ahead <= LONGEST_HORIZON}


def forecast_targets(context: StepContext) -> None:
    """Runs after the backlogs, which tell whether a product's bugs are all there."""
    tx = context.tx
    for source, products in changed_sources(
        tx, "targets", lambda source: _read(context, source), _TABLES
    ):
        made_from = [
            (each.targets.as_replayed(), each.incomplete, each.due_in) for each in products
        ]
        replay = partial(_outlooks, context, source, products)
        record, outlooks = recalled(tx, source, "targets", made_from, replay)
        targets, forecasts = [], []
        for product, outlook in zip(products, outlooks, strict=True):
            for row, its_forecasts in _targets(source, product, outlook):
                targets.append(row | {"track_record": record if its_forecasts else None})
                forecasts += its_forecasts
        tx.replace(TARGETS, targets, scope=[{"source": source}])
        tx.replace(TARGET_FORECASTS, forecasts, scope=[{"source": source}])
        weeks = (each for product in products for each in _weeks(source, product))
        replace_source(tx, source, [WEEKLY_TARGETS], weeks)


def _read(context: StepContext, source: str) -> list[_Product]:
    con, as_of = context.tx.con, context.as_of
    if not (loaded := load_targets(context, source)):
        return []
    counts = fetch_rows(
        con, with_relations(query("targets/open_counts"), as_of), {"source": source}
    )
    # Due dates move, and only today's are known.
    due = [] if as_of else fetch_rows(con, "from due_dates where source = ? order by all", [source])
    products = []
    for targets in loaded:
        name = targets.product
        params = {"source": source, "product": name, "as_of": targets.known_until.date()}
        params |= {"started_on": None, "goes_by_version": False}
        doubts = fetch_rows(con, over_current_warnings(query("advice/check_doubts")), params)
        products.append(
            _Product(
                targets,
                [row for row in counts if row["product"] == name],
                {row["target"]: row["due_on"] for row in due if row["product"] == name},
                next((row["reason"] for row in fetch_rows(con, _INCOMPLETE, [source, name])), None),
                [row["message"] for row in doubts if row["hides_faults"] and row["is_current"]],
            )
        )
    return products


def _outlooks(
    context: StepContext, source: str, products: list[_Product]
) -> tuple[str | None, list[Row]]:
    """The source's track record, and for each product its `forecasts` or its `obstacle`."""
    outcomes = [_replayed(context, source, product) for product in products]
    replays = [each for each in outcomes if isinstance(each, Replay)]
    records = {weeks: record_of(each.cases(weeks) for each in replays) for weeks in HORIZONS}
    return target_record_words(records), [
        {"forecasts": _latest(outcome, product), "obstacle": asdict(_TOO_NEW)}
        if isinstance(outcome, Replay)
        else {"forecasts": {}, "obstacle": asdict(outcome)}
        for product, outcome in zip(products, outcomes, strict=True)
    ]


def _latest(replay: Replay, product: _Product) -> dict[str, Row]:
    """By target, its forecasts from the last origin, and whether it is like those tested."""
    names, due_in, at_horizon = list(product.targets.plans), product.due_in, cache(replay.forecasts)
    found = {}
    for row in np.flatnonzero(replay.is_latest):
        name = names[replay.targets[row]]
        rows = [
            {end: float(values[row]) for end, values in vars(at_horizon(weeks)).items()}
            | {"horizon_weeks": weeks, "open_at_origin": int(replay.open_now[row])}
            | {"is_due": weeks == due_in.get(name)}
            for weeks in sorted({*HORIZONS, due_in.get(name, HORIZONS[0])})
        ]
        found[name] = {"rows": rows, "is_like_tested": bool(replay.fits_rule[row])}
    return found


def _replayed(context: StepContext, source: str, product: _Product) -> Replay | Obstacle:
    if product.incomplete:
        return Obstacle("incomplete", "A forecast needs all of the product's bugs.")
    return replay_of(context, source, product.targets) or _NO_HISTORY


def _targets(source: str, product: _Product, outlook: Row) -> Iterator[tuple[Row, list[Row]]]:
    """Each row of `targets`, with its rows of `target_forecasts`."""
    today = product.targets.known_until.date()
    origin = monday_of(week_of(today))
    for place, row in enumerate(sorted(_counted(product), key=lambda row: _rank(row, today)), 1):
        key = {
            "source": source,
            "product": row["product"],
            "target": row["target"],
            "as_of": origin,
        }
        forecasts = []
        if row["stage"] == "left_over":
            row |= asdict(_LEFT_OVER)
        elif latest := outlook["forecasts"].get(row["target"]):
            forecasts = [key | forecast for forecast in latest["rows"]]
            row |= {"status": "ok", "is_like_tested": latest["is_like_tested"]}
        else:
            row |= outlook["obstacle"]
        findings = target_findings(
            row, forecasts, today, product.targets.plans[row["target"]].has_shipped
        )
        words = {"findings": json.dumps(findings), "summary": sentences(*findings.values())}
        yield row | key | words | {"place": place}, forecasts


def _counted(product: _Product) -> Iterator[Row]:
    """The columns of `targets` that need no forecast."""
    targets = product.targets
    month, quarter = targets.turnover(28), targets.turnover(_IDLE_DAYS)
    for counts in product.counts:
        row, name = dict(counts), counts["target"]
        plan, due_on = targets.plans[name], product.due_on.get(name)
        is_active = targets.known_until - row.pop("last_active_at") <= timedelta(_IDLE_DAYS)
        if quarter:
            is_active = any(quarter[name][:2])
        is_awaited = due_on is not None and due_on >= targets.known_until.date()
        # Without a date, shipping is inferred from reports, and those begin before a release does.
        is_worked_on = is_awaited or bool(month and month[name][0] and month[name][1])
        if plan.has_shipped and (plan.released_on or not is_worked_on):
            stage = "left_over"
        else:
            stage = "coming" if is_active or is_awaited else "idle"
        if 0 < row["open_faults"] == row["open_unrated_faults"]:
            row["open_severe_faults"] = None
        yield row | {
            "stage": stage,
            "due_on": due_on,
            "released_on": plan.released_on if plan.has_shipped else None,
            "doubt": sentences(product.incomplete, *product.unseen) or None,
            **dict(zip(_LATELY, month[name] if month else [None] * 3, strict=True)),
        }


def _rank(row: Row, today: date) -> tuple[object, ...]:
    """The coming first: those due nearest to today, then where most is closed, then the largest."""
    days = abs((row["due_on"] - today).days) if row["due_on"] else np.inf
    nearness = days if row["stage"] == "coming" and days <= 7 * LONGEST_HORIZON else np.inf
    closed = row["closed_4_weeks"] or 0
    return _STAGES.index(row["stage"]), nearness, -closed, -row["open_items"], row["target"]


def _weeks(source: str, product: _Product) -> Iterator[Block]:
    history, names = product.targets.history, list(product.targets.plans)
    if history is None or history.whole_from > history.end:
        return
    listed = {row["target"] for row in product.counts}
    for target, scope in scopes(history).items():
        if names[target] in listed:
            key = {"source": source, "product": product.targets.product, "target": names[target]}
            yield block(WEEKLY_TARGETS, key | vars(scope) | {"week_start": mondays(scope.origins)})

"""The warehouse step that stores what each bug is planned for."""

from collections import defaultdict
from dataclasses import dataclass

import pyarrow as pa

from faultcast.tasks.running.context import StepContext
from faultcast.tasks.running.fingerprints import Fingerprints
from faultcast.tasks.series import staging
from faultcast.tasks.series.dates import ProductKey, product_dates
from faultcast.tasks.series.staging import TEXT
from faultcast.tasks.series.target_lives import Lives, read_lives, renamed_targets
from faultcast.tasks.series.target_names import Plan, read_targets
from faultcast.warehouse.bug_lists import with_relations
from faultcast.warehouse.queries import query
from faultcast.warehouse.tables.bug_lists import BUG_TARGETS, PAST_BUG_TARGETS

_PLANS = dict.fromkeys(("source", "product", "target", "release", "line"), TEXT) | {
    "has_shipped": pa.bool_()
}
_PAST = dict.fromkeys(("source", "product", "bug_id", "target"), TEXT) | {"was_open": pa.bool_()}
_TARGETS = """
select source, product, bug_id, target, release, line, has_shipped
from named_targets join target_plans using (source, product, target)
order by all
"""
_PAST_TARGETS = """
select source, product, bug_id, target, release, line, has_shipped, was_open
from past_targets
join target_plans using (source, product, target)
semi join (from {target_histories} where whole_from <= $as_of::timestamp) using (source, product)
order by all
"""


@dataclass(frozen=True)
class Planning:
    """By product: what each target plans for, and the bugs' lives where there is a history."""

    plans: dict[ProductKey, dict[str, Plan]]
    lives: dict[ProductKey, Lives]


def list_targets(context: StepContext) -> None:
    """Writes `bug_targets` and `past_bug_targets`."""
    tx, con = context.tx, context.tx.con
    with Fingerprints(tx, "bug targets") as memory:
        if not memory.changed(("all",), _series_inputs(context)):
            return
        planning = planning_of(context)
        plans = [
            {"source": source, "product": product, "target": name} | vars(plan)
            for (source, product), own in planning.plans.items()
            for name, plan in own.items()
        ]
        past = [
            dict(zip(_PAST, (*product, *bug), strict=True))
            for product, lives in planning.lives.items()
            for bug in lives.on_the_day
        ]
        staging.stage_dicts(con, "target_plans", _PLANS, plans)
        staging.stage_dicts(con, "past_targets", _PAST, past)
        tx.replace(BUG_TARGETS, f"with named_targets as ({_named_targets()}) {_TARGETS}")
        tx.replace(PAST_BUG_TARGETS, with_relations(_PAST_TARGETS, context.as_of) if past else [])


def planning_of(context: StepContext) -> Planning:
    """Worked out once for all the steps of a run."""
    return context.memo.get("planning", _series_inputs(context), lambda: read_planning(context))


def read_planning(context: StepContext, *, joins_renamed: bool = True) -> Planning:
    """Without `joins_renamed`, a target that was renamed is two, each with some of its bugs."""
    con, config = context.tx.con, context.config
    con.execute(f"create or replace temp table named_targets as {_named_targets()}")
    names: defaultdict[ProductKey, dict[str, object]] = defaultdict(dict)
    for source, product, name in con.execute(
        "select source, product, target from named_targets "
        "group by all order by count(*) desc, target"
    ).fetchall():
        names[source, product][name] = None
    with_history = with_relations("select distinct source from {target_histories}", None)
    lives = {}
    for (source,) in con.execute(with_history).fetchall():
        renamed = renamed_targets(con, source) if joins_renamed else {}
        for product, its in read_lives(con, config, source, context.as_of, renamed).items():
            lives[source, product] = its
    con.execute("drop table named_targets")
    for key, its in lives.items():
        names[key].update(its.names)
    listed = {key: list(own) for key, own in names.items()}
    dates = product_dates(con, config) if listed else {}
    return Planning(read_targets(con, config, dates, listed, context.as_of), lives)


def _named_targets() -> str:
    return (
        f"with latest_bugs as ({query('load/latest_bugs')}), "
        f"product_bugs as ({query('bugs/product_bugs')}) from ({query('lists/named_targets')})"
    )


def _series_inputs(context: StepContext) -> list[object]:
    """Changes whenever the series are built anew."""
    held = "select unit, fingerprint from fingerprints where step = 'series' order by unit"
    return list(context.tx.con.execute(held).fetchall())

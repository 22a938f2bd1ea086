"""The warehouse steps that store what each bug is planned for, and which fixes are lacking."""

from collections import defaultdict

import pyarrow as pa

from faultcast.tasks.running.context import StepContext
from faultcast.tasks.running.fingerprints import Fingerprints
from faultcast.tasks.series import staging, units
from faultcast.tasks.series.build import list_releases
from faultcast.tasks.series.dates import product_dates
from faultcast.tasks.series.staging import TEXT
from faultcast.tasks.series.target_names import read_targets
from faultcast.warehouse.queries import query
from faultcast.warehouse.tables.bug_lists import BUG_TARGETS, LACKING_BACKPORTS, LACKING_FIXES

_PLANS = dict.fromkeys(("source", "product", "target", "release", "line"), TEXT) | {
    "has_shipped": pa.bool_()
}
_TARGETS = """
select source, product, bug_id, target, release, line, has_shipped
from named_targets join target_plans using (source, product, target)
order by all
"""
_BACKPORTS = """
select source, product, line, bug_id
from unported_fixes
semi join (from lines where not_backported is not null) using (source, product, line)
order by all
"""


def list_targets(context: StepContext) -> None:
    """Writes `bug_targets`."""
    tx, con, config = context.tx, context.tx.con, context.config
    with Fingerprints(tx, "bug targets") as memory:
        if not memory.changed(("all",), _series_inputs(context)):
            return
        con.execute(
            "create or replace temp table named_targets as "
            f"with latest_bugs as ({query('load/latest_bugs')}), "
            f"product_bugs as ({query('bugs/product_bugs')}) from ({query('lists/named_targets')})"
        )
        names = defaultdict(list)
        for source, product, name in con.execute(
            "select source, product, target from named_targets "
            "group by all order by count(*) desc, target"
        ).fetchall():
            names[source, product].append(name)
        plans = read_targets(con, config, product_dates(con, config), names, context.as_of)
        rows = [
            {"source": source, "product": product, "target": name} | vars(plan)
            for (source, product), own in plans.items()
            for name, plan in own.items()
        ]
        staging.stage_dicts(con, "target_plans", _PLANS, rows)
        tx.replace(BUG_TARGETS, _TARGETS)
        con.execute("drop table named_targets")


def list_lacking_fixes(context: StepContext) -> None:
    """Writes `lacking_fixes` and `lacking_backports`, from what gave their counts in the series."""
    tx, con, config = context.tx, context.tx.con, context.config
    with Fingerprints(tx, "lacking fixes") as memory:
        if not memory.changed(("all",), _series_inputs(context)):
            return
        if not con.execute("from duckdb_tables() where table_name = 'compared_fixes'").fetchall():
            # The series were built by an earlier command.
            dates = product_dates(con, config)
            staging.stage_bug_rules(con, config, dates)
            units.stage_releases(con, list_releases(con, config, dates, context.as_of))
        tx.replace(LACKING_FIXES, query("series/lacking_fixes"))
        tx.replace(LACKING_BACKPORTS, _BACKPORTS)


def _series_inputs(context: StepContext) -> list[object]:
    """Changes whenever the series are built anew."""
    held = "select unit, fingerprint from fingerprints where step = 'series' order by unit"
    return list(context.tx.con.execute(held).fetchall())

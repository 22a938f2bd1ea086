"""Exports with a history of targets, as they would have been taken on any day."""

import random
from datetime import timedelta
from itertools import pairwise

from faultcast.config import Config
from faultcast.connectors.files.bugs.options import ExportOptions
from faultcast.tasks.forecast.targets.backtests import backtest_targets
from faultcast.tasks.forecast.targets.forecasts import forecast_targets
from faultcast.tasks.import_export import import_export
from faultcast.tasks.running.context import StepContext
from faultcast.tasks.series.bug_lists import list_targets
from faultcast.tasks.series.build import build_series
from faultcast.warehouse.store import Warehouse
from tests.support.exports import as_csv, saved
from tests.support.warehouses import week

CYCLE = 15  # weeks from one release to the next


def simulated(weeks):
    """Each bug's states as (since, status, milestone). What a release leaves open is postponed."""
    rng, lives = random.Random(1), []
    for number in range(6 * weeks):
        at = number / 6
        release, status, life = int(at // CYCLE) + 1, "new", []
        while at < weeks:
            life.append((week(at).replace(microsecond=0), status, f"{release}.0"))
            if status == "closed" and rng.random() < 0.8:
                break
            at += 0.1 + rng.expovariate(1 / 8)
            if status == "new" and at > release * CYCLE and rng.random() < 0.9:
                at, release = max(release * CYCLE - 0.05, at - 8), release + 1
                at = max(at, (life[-1][0] - week(0)) / timedelta(weeks=1) + 0.01)
            else:
                status = "closed" if status == "new" else "new"
        lives.append(life)
    return lives


def exported(folder, lives, until, dates="", with_changes=True):
    """A warehouse of the export, and of the changes, that would have been taken at `until`."""
    folder.mkdir(exist_ok=True)
    bugs = [["id", "product", "type", "priority", "created", "status", "milestone", "resolved"]]
    changes = [["id", "when", "field", "removed", "added"]]
    for number, life in enumerate(lives, 1):
        if not (life := [state for state in life if state[0] < until]):
            continue
        since, status, milestone = life[-1]
        kind = ("bug", "bug", "feature")[number % 3], "minor" if number % 5 else "critical"
        resolved = since if status == "closed" else ""
        bugs.append([number, "Widget", *kind, life[0][0], status, milestone, resolved])
        for before, after in pairwise(life):
            for field, old, new in zip(("status", "milestone"), before[1:], after[1:], strict=True):
                changes += [[number, after[0], field, old, new]] if old != new else []
    return imported(folder, as_csv(bugs), as_csv(changes) if with_changes else None, dates)


def imported(folder, bugs, changes, dates=""):
    warehouse = Warehouse(folder / "warehouse")
    import_export(
        *(warehouse, Config(), saved(folder, bugs), "tracker", ExportOptions()),
        releases=saved(folder, f"version,released_on,due_on\n{dates}", "dates.csv")
        if dates
        else None,
        changes=changes and saved(folder, changes, "changes.csv"),
    )
    return warehouse


def with_targets(warehouse, as_of=None, backtest=False):
    """Runs the targets' steps alone."""
    with warehouse.transaction() as tx:
        build_series(tx, Config(), as_of)
        context = StepContext(tx, Config())
        list_targets(context)
        forecast_targets(context)
        if backtest:
            backtest_targets(context, "tracker")
    return warehouse

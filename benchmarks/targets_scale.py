"""What targets add to `faultcast run FILE`, on a simulated export with five changes a bug.

python -m benchmarks.targets_scale [--bugs 200000] [--keep FOLDER]
"""

import argparse
import gc
import tempfile
import time
from pathlib import Path

import duckdb

from benchmarks.commands import this_version
from benchmarks.exports import write_export
from faultcast.config import Config
from faultcast.tasks.forecast.targets.backtests import backtest_targets
from faultcast.tasks.forecast.targets.forecasts import forecast_targets
from faultcast.tasks.running.context import StepContext
from faultcast.tasks.series.bug_lists import list_targets
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.tables.bookkeeping import FINGERPRINTS

# Every bug is planned for the next release, is postponed once, and is closed unless it is recent.
_BUGS = """
create table bugs as
select * exclude (changeddate, cf_last_resolved) replace (
        if(is_open, 'ASSIGNED', bug_status) as bug_status,
        if(is_open, null, resolution) as resolution
    ),
    if(is_open, null, cf_last_resolved) as cf_last_resolved, changeddate,
    '1.' || (version[3:]::int + 1) as first_plan, '1.' || (version[3:]::int + 2) as milestone
from (
    select * replace (least(changeddate, max(opendate) over ()) as changeddate),
        cf_last_resolved > max(opendate) over () as is_open
    from read_csv(?, types = {'version': 'varchar'})
)
"""
_CHANGES = """
select bug_id as id, opendate + (changeddate - opendate) * step.share as "when",
    step.field, step.removed, step.added
from (
    select *, unnest([
        {share: 0.1, field: 'milestone', removed: '', added: first_plan},
        {share: 0.3, field: 'status', removed: 'NEW', added: 'ASSIGNED'},
        {share: 0.5, field: 'milestone', removed: first_plan, added: milestone},
        {share: 1.0, field: 'status', removed: 'ASSIGNED', added: 'RESOLVED'},
        {share: 1.0, field: 'resolution', removed: '', added: resolution}
    ]) as step
    from bugs
)
where not (is_open and step.share = 1)
"""


def write_exports(folder: Path, bugs: int) -> int:
    """Writes plain.csv, planned.csv and changes.csv, and returns the number of changes."""
    with duckdb.connect() as con:
        con.execute(_BUGS, [str(write_export(folder / "plain.csv", bugs))])
        for name, select in {
            "plain": "select * exclude (is_open, first_plan, milestone) from bugs",
            "planned": "select * exclude (is_open, first_plan) from bugs",
            "changes": _CHANGES,
        }.items():
            con.sql(select).write_csv(str(folder / f"{name}.csv"))
        return int(con.execute(f"select count(*) from ({_CHANGES})").fetchall()[0][0])


def seconds_of_the_steps(warehouse: Warehouse) -> float:
    """The processor time of the targets' steps, from `bug_changes` to their tables."""
    gc.set_threshold(50_000)  # as in the command
    with warehouse.transaction() as tx:
        tx.replace(FINGERPRINTS, "from fingerprints where step not like '%target%'")
        context, start = StepContext(tx, Config()), time.process_time()
        list_targets(context)
        forecast_targets(context)
        backtest_targets(context, "planned")
        return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--bugs", type=int, default=200_000)
    parser.add_argument("--keep", type=Path, help="a new folder to leave the warehouses in")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, this_version() as ours:
        folder = (options.keep or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        changes = write_exports(folder, options.bugs)
        print(f"{options.bugs:,} simulated bugs, {changes:,} changes")
        plain = ours.run(folder / "without", "run", folder / "plain.csv")
        print(f"  without targets or history: {plain}", flush=True)
        history = ("--changes", folder / "changes.csv")
        planned = ours.run(folder / "with", "run", folder / "planned.csv", *history)
        more = planned.processor_seconds / plain.processor_seconds - 1
        print(f"  with both: {planned}, {more:.0%} more processor time", flush=True)
        steps = seconds_of_the_steps(Warehouse(folder / "with" / "warehouse"))
        share = steps / plain.processor_seconds
        print(f"  the targets' own steps: {steps:.1f} s of processor, {share:.0%} of the first run")


if __name__ == "__main__":
    main()

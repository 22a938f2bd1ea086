"""A run of nights keeps what it learnt within a week, and still ends as one fresh load does.

Set SEQUENCES to a number to try more runs than the suite has time for.
"""

import os
import random
from datetime import timedelta
from itertools import pairwise

import pytest

from faultcast.config import Config
from faultcast.pipelines import commands
from faultcast.pipelines.runner import Runner
from faultcast.tasks.running import kept
from faultcast.warehouse.store import Warehouse
from tests.support.exports import as_csv, saved
from tests.support.warehouses import current_results, select, week

WEEKS, CYCLE = 130, 16  # of the tracker's life, and from one release to the next
FIELDS = ("status", "resolution", "milestone", "priority", "component", "version", "fix_version")
IN_HISTORY = FIELDS[:4]


def release_at(weeks):
    return f"{1 + int(weeks // CYCLE) // 3}.{int(weeks // CYCLE) % 3}.0"


def simulated(rng):
    """Each bug's states as (since, fields). Bugs are fixed, reopened, postponed and relabelled."""
    lives = []
    for at in sorted(rng.uniform(0, WEEKS + 6) for _ in range(8 * WEEKS)):
        found_in = release_at(max(0, at - rng.expovariate(1 / 12)))
        labels = rng.choice(["minor", "minor", "critical"]), rng.choice(["Core", "UI", "Net"])
        values = ("new", "", release_at(at + CYCLE), *labels, found_in, "")
        life = [(at, dict(zip(FIELDS, values, strict=True)))]
        for _ in range(rng.choice([0, 1, 1, 2, 3])):
            at += 0.01 + rng.expovariate(1 / 6)
            life.append((at, life[-1][1] | _change(rng, at, life[-1][1])))
        lives.append([(week(at).replace(microsecond=0), fields) for at, fields in life])
    return lives


def _change(rng, at, fields):
    coming = release_at(at + CYCLE)
    fixed = {"status": "closed", "resolution": "fixed", "fix_version": coming}
    reopened = {"status": "new", "resolution": "", "fix_version": ""}
    others = [{"milestone": coming}, {"priority": "critical"}, {"component": "Core"}]
    if fields["status"] == "closed":
        return rng.choice([reopened, {"version": release_at(0)}, *others])
    return rng.choice([fixed, fixed, fixed, fixed | {"resolution": "invalid"}, *others])


def files_at(until, lives, folder):
    """The export, the release dates and the changes, as they would have been taken then."""
    bugs = [["id", "product", "type", "created", "updated", "resolved", *FIELDS]]
    changes = [["id", "when", "field", "removed", "added"]]
    for number, life in enumerate(lives, 1):
        if not (life := [state for state in life if state[0] < until]):
            continue
        resolved = ""
        for (_, before), (when, after) in pairwise(life):
            changed = [name for name in IN_HISTORY if before[name] != after[name]]
            changes += [[number, when, name, before[name], after[name]] for name in changed]
            if "status" in changed:
                resolved = when if after["status"] == "closed" else ""
        since, fields = life[-1]
        bugs.append([number, "Widget", "bug", life[0][0], since, resolved, *fields.values()])
    shipped = [at for at in range(0, 2 * WEEKS, CYCLE) if week(at) < until]
    dates = [["version", "released_on"], *([release_at(at), week(at).date()] for at in shipped)]
    tables = {"bugs.csv": bugs, "dates.csv": dates, "changes.csv": changes}
    folder.mkdir(exist_ok=True)
    return [str(saved(folder, as_csv(rows), name)) for name, rows in tables.items()]


def night(folder, until, lives):
    """What `faultcast run` does with that day's files."""
    bugs, dates, changes = files_at(until, lives, folder)
    places = {"warehouse": folder / "warehouse", "report": folder / "report"}
    config = Config.model_validate(places | {"shares": {"draws": 200}, "compute": {"workers": 1}})
    with Runner(config) as runner:
        return commands.from_file(runner, bugs, release_dates=dates, changes=changes).imported


def pages(folder):
    """But for the overview, which tells of the runs."""
    found = (folder / "report").rglob("*.html")
    return {path.relative_to(folder): path.read_text() for path in found if path.stem != "index"}


@pytest.mark.parametrize("seed", range(int(os.environ.get("SEQUENCES", "1"))))
def test_a_run_of_nights_ends_as_one_fresh_load(seed, tmp_path):
    rng = random.Random(seed)
    lives, used, fresh = simulated(rng), tmp_path / "used", tmp_path / "fresh"
    # Two nights of one week, and then three of a later one. A day may come twice.
    later = 7 * rng.choice([1, 2])
    days = [*sorted(rng.choices(range(2, 7), k=2))]
    days += sorted(later + day for day in rng.sample(range(2, 7), 3))
    for day in days:
        night(used, week(WEEKS) + timedelta(days=day), lives)
    night(fresh, week(WEEKS) + timedelta(days=days[-1]), lives)

    found, expected = (current_results(Warehouse(each / "warehouse")) for each in (used, fresh))
    learnt = ["forecasts", "backlog_forecasts", "target_forecasts", "line_plans", "verdicts"]
    replayed = ["backtests", "backlog_backtests", "target_backtests", "product_backtests"]
    assert [name for name in learnt + replayed if not expected[name]] == []
    assert [name for name in expected if found[name] != expected[name]] == []
    assert pages(used) == pages(fresh) != {}


def test_new_bugs_within_a_week_are_counted_and_nothing_is_learnt_again(tmp_path, monkeypatch):
    tuesday = week(WEEKS) + timedelta(days=2)
    lives = [
        [state for state in life if state[0] < tuesday] for life in simulated(random.Random(1))
    ]
    lives = [life for life in lives if life]
    open_fields = next(life[0][1] for life in reversed(lives))
    lives += [[(tuesday + timedelta(hours=hours), open_fields)] for hours in (1, 2, 3)]
    warehouse = Warehouse(tmp_path / "warehouse")
    open_faults = "select open_faults from product_verdicts"
    night(tmp_path, tuesday, lives)
    [(before,)] = select(warehouse, open_faults)

    learnt, keep = [], kept.keep
    monkeypatch.setattr(kept, "keep", lambda *args: learnt.append(args[2]) or keep(*args))
    assert night(tmp_path, tuesday + timedelta(days=1), lives).changed == 3
    assert select(warehouse, open_faults) == [(before + 3,)]
    assert learnt == []

    lives.append([(week(WEEKS + 1.2).replace(microsecond=0), open_fields)])
    night(tmp_path, week(WEEKS + 2), lives)
    assert {"backlog", "plans", "targets", "verdicts"} <= set(learnt)


def test_files_that_are_as_they_were_are_not_read_and_no_page_is_drawn(tmp_path):
    lives, until = simulated(random.Random(2))[:200], week(20)
    first = night(tmp_path, until, lives)
    warehouse = Warehouse(tmp_path / "warehouse")
    tables = warehouse.manifest().tables
    drawn = {path: (tmp_path / path).stat().st_mtime_ns for path in pages(tmp_path)}

    again = night(tmp_path, until, lives)
    assert (first.is_repeat, again.is_repeat) == (False, True)
    assert (again.read, again.bugs, again.changed) == (first.read, first.bugs, 0)
    after = warehouse.manifest().tables
    assert [name for name in after if after[name] != tables[name]] == ["runs"]
    assert {path: (tmp_path / path).stat().st_mtime_ns for path in drawn} == drawn != {}

    lost = tmp_path / next(iter(drawn))
    lost.unlink()
    assert night(tmp_path, until, lives).is_repeat
    assert lost.exists()

"""Whatever was done in whatever order, the results are those of a fresh warehouse.

Set SEQUENCES to a number to try more sequences than the suite has time for.
"""

import os
import random
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from faultcast.config import Config
from faultcast.connectors.files.bugs.options import ExportOptions
from faultcast.demo.bugs import Bug, resolving
from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.tasks.analyze import analyze, raise_step_failures
from faultcast.tasks.forget import forget
from faultcast.tasks.import_export import import_export
from faultcast.tasks.ingest import ingest_source
from faultcast.warehouse.staleness import stale_reasons
from tests.support.trackers import quick_warehouse, source_for
from tests.support.warehouses import current_results

START = datetime(2023, 1, 2)
PULLED, IMPORTED = ("widget", "gadget"), ("A", "B")
RULES = [
    ("faults", "fixed_only", [False, True]),
    ("faults", "severe", [["critical"], ["critical", "normal"]]),
    ("effort", "reporter_weight", [1.0, 2.0]),
    ("forecast", "max_faults_per_week", [1.0, 3.0]),
    ("maintenance", "e3", [3.0, 5.0]),
    ("releases", "release_patterns", [{}, {r"(\d+)\..*": r"\1"}]),
]


class World:
    """Four products, whose bugs are opened and resolved as time passes. A and B share their ids."""

    def __init__(self, rng):
        self.rng, self.now = rng, START
        self.bugs = {product: [] for product in (*PULLED, *IMPORTED)}
        self.pass_days(200)

    def pass_days(self, days):
        before, self.now = self.now, self.now + timedelta(days=days)
        seconds = range(1, days * 86400)
        for product, bugs in self.bugs.items():
            for second in sorted(self.rng.sample(seconds, days // 4 + 1)):
                bugs.append(self._opened(product, before + timedelta(seconds=second)))
            for at in self.rng.sample(range(len(bugs)), min(len(bugs), days // 5 + 1)):
                first = int(max(0, (bugs[at].opened_at - before).total_seconds()))
                when = before + timedelta(seconds=self.rng.randrange(first, seconds.stop))
                bugs[at] = self._resolved(bugs[at], when)

    def _opened(self, product, at):
        first_id = 5000 if product == "gadget" else 1
        versions = ["1.0", "1.1"] if at < START + timedelta(days=150) else ["1.1", "2.0"]
        return Bug(
            id=first_id + len(self.bugs[product]),
            product=product,
            opened_at=at,
            changed_at=at,
            version=self.rng.choice(versions),
            component=self.rng.choice(["Core", "UI"]),
            severity=self.rng.choice(["normal", "normal", "critical", "enhancement"]),
        )

    def _resolved(self, bug, when):
        resolution = self.rng.choice(["FIXED", "FIXED", "FIXED", "INVALID"])
        history = resolving(when, resolution)
        return replace(
            bug, status="RESOLVED", resolution=resolution, history=history, changed_at=when
        )

    def export(self):
        lines = ["id,product,component,version,severity,resolution,opened,changed,resolved"]
        lines += [
            f"{bug.id},{product},{bug.component},{bug.version},{bug.severity},{bug.resolution},"
            f"{bug.opened_at},{bug.changed_at},{bug.last_resolved_at or ''}"
            for product in IMPORTED
            for bug in self.bugs[product]
        ]
        return "\n".join(lines)


class Sequence:
    """Does things to a warehouse, and keeps by its own means what that should hold."""

    def __init__(self, seed, warehouse, server, folder):
        self.rng = random.Random(seed)
        self.world, self.warehouse, self.server = World(self.rng), warehouse, server
        self.folder = folder
        self.rules = {"shares": {"draws": 200}, "releases": {}}
        self.followed = PULLED
        self.files = []  # oldest first
        self.newest_file = {}  # by imported product: its place in `files`
        self.last_pull = {}  # by pulled product: the time, and its bugs then

    def config(self, products=None):
        rules = dict(self.rules)
        releases = rules.pop("releases")
        site = source_for(self.server, products=products or self.followed, **releases)
        return Config.model_validate(rules | {"sources": {"site": site, "files": releases}})

    def wait(self):
        self.world.pass_days(self.rng.choice([1, 2, 9, 30]))

    def pull(self):
        for product in self.followed:
            self.last_pull[product] = (self.world.now, list(self.world.bugs[product]))
        self._pull_into(self.warehouse, self.followed)

    def import_new_file(self):
        self.files.append(self.folder / f"export-{len(self.files)}.csv")
        self.files[-1].write_text(self.world.export())
        self._import(len(self.files) - 1)

    def import_old_file(self):
        self._import(self.rng.randrange(len(self.files)))

    def change_rule(self):
        table, key, values = self.rng.choice(RULES)
        held = self.rules.setdefault(table, {})
        held[key] = values[0] if held.get(key) == values[1] else values[1]

    def change_products(self):
        self.followed = PULLED[:1] if self.followed == PULLED else PULLED

    def forget(self):
        source, held = self.rng.choice([("site", self.last_pull), ("files", self.newest_file)])
        product = self.rng.choice([None, *held])
        forget(self.warehouse, self.config(), source, product)
        for name in [product] if product else list(held):
            del held[name]

    def analyze_as_of(self):
        if self.newest_file or self.last_pull:
            day = self.world.now.date() + timedelta(days=self.rng.choice([-30, 0, 40]))
            analyze(self.warehouse, self.config(), as_of=day)
            raise_step_failures(self.warehouse)

    def analyze(self):
        """Also holds that no forecast or verdict changes unless it was called stale."""
        state = self.warehouse.state()
        with self.warehouse.read() as con:
            is_fresh = not stale_reasons(con, state, self.config()) and not state.get("as_of")
        before = current_results(self.warehouse, having="as_of") if is_fresh else None
        analyze(self.warehouse, self.config())
        raise_step_failures(self.warehouse)
        if is_fresh:
            assert current_results(self.warehouse, having="as_of") == before

    def fill(self, fresh):
        """Gives another warehouse the final data alone."""
        for product in self.last_pull:
            self._pull_into(fresh, [product])
        for product, place in self.newest_file.items():
            options = ExportOptions(product=product)
            import_export(fresh, self.config(), self.files[place], "files", options)

    def _import(self, place):
        product = self.rng.choice(IMPORTED)
        options = ExportOptions(product=product)
        import_export(self.warehouse, self.config(), self.files[place], "files", options)
        self.newest_file[product] = max(place, self.newest_file.get(product, 0))

    def _pull_into(self, warehouse, products):
        self.server.now = self.last_pull[products[0]][0]
        for product in products:
            for bug in self.last_pull[product][1]:
                self.server.put(bug)
        ingest_source(warehouse, "site", self.config(products).sources["site"])


@pytest.mark.parametrize("seed", range(int(os.environ.get("SEQUENCES", "1"))))
def test_any_sequence_ends_as_a_fresh_warehouse_would(seed, tmp_path, monkeypatch):
    warehouse, fresh = (quick_warehouse(tmp_path / name, monkeypatch) for name in ("used", "fresh"))
    with StandInBugzilla() as server:
        doing = Sequence(seed, warehouse, server, tmp_path)
        every_action = [
            *(doing.wait, doing.pull, doing.import_new_file, doing.import_old_file),
            *(doing.change_rule, doing.change_products, doing.forget),
            *(doing.analyze, doing.analyze_as_of),
        ]
        actions = [*every_action, doing.wait, *doing.rng.choices(every_action, k=3)]
        doing.rng.shuffle(actions)
        for action in [doing.pull, doing.import_new_file, *actions, doing.analyze]:
            print(action.__name__)  # shown if the test fails
            action()
        doing.fill(fresh)
        if fresh.exists():
            analyze(fresh, doing.config())
    found, expected = current_results(warehouse), current_results(fresh)
    assert [name for name in expected if found[name] != expected[name]] == []

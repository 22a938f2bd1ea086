"""Bugs are edited, moved and hidden during pulls, while the server caps pages and fails."""

import random
import threading
from contextlib import suppress
from datetime import timedelta

import pytest

from faultcast.demo.bugs import Change, resolving
from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.demo.launchpad.server import StandInLaunchpad
from faultcast.demo.server import Reply
from faultcast.errors import FaultcastError
from faultcast.tasks.ingest import ingest_source
from tests.support.trackers import (
    NOW,
    OUTAGE,
    START,
    bug,
    quick_warehouse,
    recover,
    rows,
    source_for,
)

FOLLOWED = ("widget", "gadget")
PRODUCTS = (*FOLLOWED, "elsewhere")
FAILURES = (OUTAGE, Reply(500), Reply(200, b'{"bugs": [], "entries": []}', cut_short=True))


class Chaos:
    def __init__(self, server, rng):
        self.server, self.rng, self.lock = server, rng, threading.Lock()
        self.failures_left = 0

    def __call__(self, request):
        with self.lock:
            self.server.now += timedelta(minutes=self.rng.choice((0, 1, 40)))
            self.server.cap = self.rng.randint(2, 15)
            if self.rng.random() < 0.6:
                self.change_a_bug()
            if not self.failures_left and self.rng.random() < 0.06:
                self.failures_left = self.rng.choice((1, 1, 2, 5))  # five outlast the retries
            if self.failures_left:
                self.failures_left -= 1
                return self.rng.choice(FAILURES)
            return None

    def change_a_bug(self):
        server, rng, now = self.server, self.rng, self.server.now
        old = server.bugs[rng.choice(list(server.bugs))]
        if rng.random() < 0.1:
            server.put(
                bug(max(server.bugs) + 1, rng.choice(PRODUCTS), opened_at=now, changed_at=now)
            )
            return
        resolution = "" if old.resolution else rng.choice(("FIXED", "INVALID", "DUPLICATE"))
        reopening = (Change(now, "resolution", old.resolution, ""),)
        history = old.history + (resolving(now, resolution) if resolution else reopening)
        changes = (
            {"milestone": f"m{rng.randrange(1000)}"},
            {"product": rng.choice(PRODUCTS)},
            {"private": not old.private},
            {"resolution": resolution, "history": history},
        )
        server.edit(old.id, **rng.choice(changes))


def in_tracker(server):
    def resolved_at(bug):
        # Launchpad leaves a duplicate open.
        is_open = isinstance(server, StandInLaunchpad) and bug.resolution == "DUPLICATE"
        return bug.last_resolved_at if bug.resolution and not is_open else None

    return {
        (str(b.id), b.product, b.milestone, b.resolution, b.opened_at, resolved_at(b))
        for b in server.bugs.values()
        if b.product in FOLLOWED and not b.private
    }


def in_warehouse(warehouse):
    columns = "coalesce(milestone, '---'), coalesce(resolution, ''), opened_at, resolved_at"
    return set(rows(warehouse, f"select bug_id, product, {columns} from held where is_visible"))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("tracker", [StandInBugzilla, StandInLaunchpad])
def test_after_the_next_run_the_warehouse_equals_the_tracker(tmp_path, monkeypatch, tracker, seed):
    monkeypatch.setattr("faultcast.connectors.launchpad.pull.PAGES_PER_WINDOW", 1)
    rng, warehouse = random.Random(seed), quick_warehouse(tmp_path, monkeypatch)
    served = [  # with gaps in the ids, and many opened in the same second
        bug(number, PRODUCTS[at % 3], opened_at=START + timedelta(days=rng.randrange(25)))
        for at, number in enumerate(rng.sample(range(1, 500), 90))
    ]
    with tracker(served, now=NOW) as server:
        server.dialect = ("stock", "mozilla", "redhat")[seed % 3]
        source = source_for(server, products=FOLLOWED, page_size=rng.randint(4, 12))
        server.intercept = Chaos(server, rng)
        for _ in range(4):
            with suppress(FaultcastError):
                ingest_source(warehouse, "site", source, full=rng.random() < 0.4)
            server.now += timedelta(days=1)

        recover(server)
        ingest_source(warehouse, "site", source)
        assert in_tracker(server) - in_warehouse(warehouse) == set()
        # No tracker announces what has left, so that takes a full pull.
        assert ingest_source(warehouse, "site", source, full=True) == 0
        assert in_warehouse(warehouse) == in_tracker(server)

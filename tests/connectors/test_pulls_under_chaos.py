"""Bugs are edited, moved and hidden during pulls, while the server caps pages and fails."""

import random
import re
import threading
from contextlib import suppress
from datetime import timedelta

import pytest

from faultcast.connectors.tracker import Search
from faultcast.connectors.trackers import connect
from faultcast.demo.bugs import Change, resolving
from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.demo.launchpad.server import StandInLaunchpad
from faultcast.demo.server import Reply
from faultcast.errors import FaultcastError
from faultcast.tasks.ingest import ingest_source
from tests.stand_ins.github.server import StandInGitHub
from tests.stand_ins.jira.server import StandInJiraCloud, StandInJiraDataCenter
from tests.support.trackers import (
    NOW,
    OUTAGE,
    START,
    bug,
    bugs,
    is_search,
    quick_warehouse,
    recover,
    rows,
    source_for,
)

# Of each tracker's three products, the first two are followed.
PRODUCTS = {
    StandInBugzilla: ("widget", "gadget", "elsewhere"),
    StandInLaunchpad: ("widget", "gadget", "elsewhere"),
    StandInJiraCloud: ("WID", "GAD", "ELSE"),
    StandInJiraDataCenter: ("WID", "GAD", "ELSE"),
    StandInGitHub: ("acme/widget", "acme/gadget", "acme/elsewhere"),
}
SEEDS = range(1)
NEWER_TRACKERS = [StandInJiraCloud, StandInJiraDataCenter, StandInGitHub]
FAILURES = (OUTAGE, Reply(500), Reply(200, b'{"bugs": [], "entries": []}', cut_short=True))


class Chaos:
    """Before a request it may change a bug, or fail in the server's place."""

    def __init__(self, server, rng, caps=(2, 15)):
        self.caps = caps
        self.products = PRODUCTS[type(server)]
        self.touched = set()
        self.server, self.rng, self.lock = server, rng, threading.Lock()
        self.failures_left = 0

    def __call__(self, request):
        with self.lock:
            self.server.now += timedelta(minutes=self.rng.choice((0, 1, 40)))
            self.server.cap = self.rng.randint(*self.caps)
            if self.rng.random() < 0.6:
                self.change_a_bug()
            if not self.failures_left and self.rng.random() < 0.06:
                self.failures_left = self.rng.choice((1, 1, 2, 5))  # five outlast the retries
            if self.failures_left:
                self.failures_left -= 1
                return self.rng.choice(FAILURES)
            return None

    def victim(self):
        """Any bug; but often the one that a Jira search goes on from, as that hurts most."""
        anchor = re.search(r'key > "(.+?)"', self.server.requests[-1].value("jql"))
        if anchor and self.rng.random() < 0.3:
            anchors = [b for b in self.server.bugs.values() if self.server.key_of(b) == anchor[1]]
            if anchors:
                return anchors[0]
        return self.server.bugs[self.rng.choice(list(self.server.bugs))]

    def change_a_bug(self):
        server, rng, now = self.server, self.rng, self.server.now
        if rng.random() < 0.1:
            product = rng.choice(self.products)
            server.put(bug(max(server.bugs) + 1, product, opened_at=now, changed_at=now))
            return
        old = self.victim()
        self.touched.add(old.id)
        resolution = "" if old.resolution else rng.choice(("FIXED", "INVALID", "DUPLICATE"))
        reopening = (Change(now, "resolution", old.resolution, ""),)
        history = old.history + (resolving(now, resolution) if resolution else reopening)
        changes = (
            {"milestone": f"m{rng.randrange(1000)}"},
            {"product": rng.choice(self.products)},
            {"private": not old.private},
            {"resolution": resolution, "history": history},
        )
        server.edit(old.id, **rng.choice(changes))


def in_tracker(server):
    def resolved_at(bug):
        # Launchpad leaves a duplicate open.
        is_open = isinstance(server, StandInLaunchpad) and bug.resolution == "DUPLICATE"
        return bug.last_resolved_at if bug.resolution and not is_open else None

    def resolution(bug):
        if isinstance(server, StandInGitHub):
            return {"FIXED": "completed", "INVALID": "not_planned"}.get(
                bug.resolution, bug.resolution
            )
        return bug.resolution

    def shown_id(bug):
        return str(server.numbers[bug.id] if isinstance(server, StandInGitHub) else bug.id)

    return {
        (shown_id(b), b.product, b.milestone, resolution(b).lower(), b.opened_at, resolved_at(b))
        for b in server.bugs.values()
        if b.product in PRODUCTS[type(server)][:2] and not b.private
    }


def in_warehouse(warehouse):
    columns = "coalesce(milestone, '---'), lower(coalesce(resolution, '')), opened_at, resolved_at"
    return set(rows(warehouse, f"select bug_id, product, {columns} from held where is_visible"))


@pytest.mark.parametrize(
    ("tracker", "seed"),
    [
        *((tracker, seed) for tracker in PRODUCTS for seed in SEEDS),
        *((StandInBugzilla, seed) for seed in (1, 2, 3)),  # the other dialects
    ],
)
def test_after_the_next_run_the_warehouse_equals_the_tracker(tmp_path, monkeypatch, tracker, seed):
    products = PRODUCTS[tracker]
    monkeypatch.setattr("faultcast.connectors.launchpad.pull.PAGES_PER_WINDOW", 1)
    rng, warehouse = random.Random(seed), quick_warehouse(tmp_path, monkeypatch)
    served = [  # with gaps in the ids, and many opened in the same second
        bug(number, products[at % 3], opened_at=START + timedelta(days=rng.randrange(25)))
        for at, number in enumerate(rng.sample(range(1, 500), 90))
    ]
    with tracker(served, now=NOW) as server:
        server.dialect = ("stock", "mozilla", "redhat", "5.1.1")[seed % 4]
        server.is_rate_limited = False
        source = source_for(server, products=products[:2], page_size=rng.randint(4, 12))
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


@pytest.mark.parametrize("tracker", NEWER_TRACKERS)
def test_a_walk_past_ten_thousand_that_fails_and_resumes_skips_no_untouched_bug(tracker):
    product = PRODUCTS[tracker][0]
    delivered, cursor, failures = set(), None, 0
    with tracker(bugs(10_600, product), now=NOW) as server:
        server.is_rate_limited = False
        chaos = Chaos(server, random.Random(0), caps=(server.cap // 2, server.cap))
        source = source_for(server, retries=0)
        while cursor or not delivered:
            server.intercept = lambda request: chaos(request) if is_search(request) else None
            chaos.failures_left = 0
            try:
                with connect(source) as connection:
                    for batch in connection.pull(Search(connection.product(product)), cursor):
                        delivered |= {int(record.bug_id) for record in batch.records}
                        cursor = batch.cursor
                        if failures == 0 and len(delivered) > 5000:
                            chaos.failures_left = 1
            except FaultcastError:
                failures += 1
                assert failures < 100
    assert failures > 0
    assert set(range(1, 10_601)) - chaos.touched - delivered == set()
    assert sum(map(is_search, server.requests)) < 10_600 / chaos.caps[0] + 5 * failures

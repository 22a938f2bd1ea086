"""Whatever a server puts in an answer, a pull goes on or fails in words, never in a traceback."""

import json
import random
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime

import pytest

from faultcast.connectors.tracker import Search
from faultcast.connectors.trackers import connect
from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.demo.launchpad.server import StandInLaunchpad
from faultcast.errors import FaultcastError
from tests.stand_ins.github.server import StandInGitHub
from tests.stand_ins.jira.server import StandInJiraCloud, StandInJiraDataCenter
from tests.support.trackers import bugs, source_for

ROUNDS = 25
JUNK = (None, True, -1, 1e99, "", "x\x1b\ud800", "9999-12-31T23:59:59-12:00", [], [1], {}, [{}])


def mangled(value, rng):
    """The value with one of its parts, at any depth, replaced by junk."""
    if not (isinstance(value, dict | list) and value) or rng.random() < 0.15:
        return rng.choice(JUNK)
    place = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    value[place] = mangled(value[place], rng)
    return value


@pytest.mark.parametrize(
    ("tracker", "product"),
    [
        (StandInBugzilla, "widget"),
        (StandInLaunchpad, "widget"),
        (StandInJiraCloud, "WID"),
        (StandInJiraDataCenter, "WID"),
        (StandInGitHub, "acme/widget"),
    ],
)
def test_a_mangled_answer_is_survived_or_refused(tracker, product):
    def mangle(request):
        reply = server._answer(request)
        if reply.status == 200 and rng.random() < 0.25:
            return replace(reply, body=json.dumps(mangled(json.loads(reply.body), rng)).encode())
        return reply

    rng, whole_pulls = random.Random(0), 0
    with tracker(bugs(3, product, resolution="FIXED", version="1.0"), cap=2) as server:
        server.releases = {product: {"1.0": date(2024, 1, 1), "2.0": date(2025, 1, 1)}}
        server.is_rate_limited = False
        server.intercept = mangle
        for _ in range(ROUNDS):
            with suppress(FaultcastError), connect(source_for(server, retries=0)) as connection:
                name = connection.product(product)
                connection.clock()
                connection.release_dates(name)
                connection.labels(name, "milestone")
                records = [bug for batch in connection.pull(Search(name)) for bug in batch.records]
                connection.locate(name, [bug.key for bug in records[:1]])
                whole_pulls += 1
                connection.due_dates(name)
                list(connection.histories(["1", "2"]))
                list(connection.events(name, datetime.min, None))
    assert 0 < whole_pulls < ROUNDS

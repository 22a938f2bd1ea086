"""What `check` and `status` make of a pull that failed, was killed or is overdue."""

from datetime import timedelta

import pytest

from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.tasks.running import ledger
from tests.support.configuration import configure
from tests.support.killing import pull_killed_at_the_end
from tests.support.trackers import OUTAGE, bug

CHECK = ("check", "--product", "Widget", "--max-open", 99)


@pytest.fixture
def tracker(faultcast):
    weeks_ago = (ledger.now().replace(microsecond=0) - timedelta(weeks=n) for n in range(1, 31))
    held = [bug(number, "Widget", opened_at=at) for number, at in enumerate(weeks_ago, 1)]
    with StandInBugzilla(held) as tracker:
        configure(main={"url": tracker.url})
        assert faultcast("ingest").code == faultcast("analyze").code == 0
        yield tracker


def test_check_tells_of_a_bad_night_and_refuses_after_two(faultcast, tracker, monkeypatch):
    assert "last pull" not in faultcast(*CHECK).err

    with pull_killed_at_the_end(tracker, "--no-prefect"):
        pass
    warned = faultcast(*CHECK)
    assert warned.code == 0 and "The last pull of main failed. It was killed" in warned.err
    assert "main failed. It was killed" in faultcast("status").out

    tracker.intercept = lambda _: OUTAGE
    assert faultcast("ingest").code == 1
    warned = faultcast(*CHECK)
    assert warned.code == 0 and "HTTP 503" in warned.err

    two_nights_on = ledger.now() + timedelta(hours=48)
    monkeypatch.setattr(ledger, "now", lambda: two_nights_on)
    refused = faultcast(*CHECK)
    assert (refused.code, refused.out) == (1, "")
    assert "stale_after_hours" in refused.err and "HTTP 503" in refused.err
    assert "stale_after_hours" in faultcast("status").out

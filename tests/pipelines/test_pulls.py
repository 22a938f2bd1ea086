from faultcast import progress
from faultcast.demo.bugzilla.server import StandInBugzilla
from tests.support.configuration import configure
from tests.support.trackers import OUTAGE


def test_a_tracker_that_is_down_is_one_wait_and_one_error(faultcast, monkeypatch):
    monkeypatch.setattr(progress, "SHORTEST_WAIT_SHOWN_SECONDS", 0)
    with StandInBugzilla() as tracker:
        tracker.intercept = lambda _: OUTAGE
        configure(main={"url": tracker.url, "retries": 4, "retry_wait_seconds": 0})
        failed = faultcast("run")
    assert len(tracker.requests) >= 5
    assert [line.split()[0] for line in failed.err.splitlines()] == ["Waiting", "Error:"]

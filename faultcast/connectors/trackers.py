"""The kinds of tracker, and the connector of each."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Any

from faultcast.config.sources import TrackerSource
from faultcast.connectors.bugzilla.pull import Bugzilla
from faultcast.connectors.github.pull import GitHub
from faultcast.connectors.jira.pull import Jira
from faultcast.connectors.launchpad.pull import Launchpad
from faultcast.connectors.tracker import Tracker

CONNECTORS: dict[str, Callable[[Any], Tracker]] = {
    "bugzilla": Bugzilla,
    "github": GitHub,
    "jira": Jira,
    "launchpad": Launchpad,
}


@contextmanager
def connect(source: TrackerSource) -> Iterator[Tracker]:
    tracker = CONNECTORS[source.kind](source)
    with closing(tracker.http):
        yield tracker

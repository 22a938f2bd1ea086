"""A real command that is killed while it waits for the tracker."""

import contextlib
import subprocess
import sys
import threading


@contextlib.contextmanager
def pull_killed_at_the_end(tracker, *words):
    """Inside, `faultcast ingest` is under way in a process of its own."""
    asked, may_answer = threading.Event(), threading.Event()

    def stall(_):
        asked.set()
        may_answer.wait()

    tracker.intercept = stall
    process = subprocess.Popen([sys.executable, "-m", "faultcast", "ingest", *words])
    try:
        while not asked.wait(0.05):
            assert process.poll() is None
        yield
    finally:
        process.kill()
        process.wait()
        may_answer.set()
        tracker.intercept = lambda _: None

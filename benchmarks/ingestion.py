"""A first pull of simulated bugs by Faultcast and by Perceval, from one stand-in Bugzilla.

    python -m benchmarks.ingestion [--bugs 20000] [--perceval PATH]

Each runs as a program of its own, with its default settings, timed from start to exit. Perceval is
GPL: it is installed into an environment of its own and never imported. It also asks for comments
and attachments, of which the stand-in has none; Faultcast also writes its warehouse.
"""

import argparse
import random
import subprocess
import sys
import tempfile
import time
import venv
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from faultcast.demo.bugs import Bug, resolving
from faultcast.demo.bugzilla.server import StandInBugzilla

PERCEVAL = "perceval==1.6.1"
PERCEVAL_HOME = Path(sys.prefix) / "perceval"
LATENCY_SECONDS = 0.05
RESOLVED_SHARE = 0.85

# The task that `faultcast ingest` runs, without Prefect's start-up, which is a fixed cost.
INGEST = """
import sys
from faultcast.config.sources import BugzillaSource
from faultcast.tasks.ingest import ingest_source
from faultcast.warehouse.store import Warehouse
url, folder, rate = sys.argv[1:]
limit = {"requests_per_second": rate} if rate else {}
source = BugzillaSource(url=url, products=["Widget"], **limit)
print(ingest_source(Warehouse(folder), "benchmark", source))
"""


@dataclass(frozen=True)
class Timing:
    program: str
    bugs: int
    requests: int
    seconds: float


def measure(bugs: int = 20_000, perceval: Path | None = None) -> list[Timing]:
    """Perceval first, then Faultcast with its rate limit and, as Perceval runs, without one."""
    program = perceval or install_perceval()
    with (
        StandInBugzilla(simulated_bugs(bugs), latency=LATENCY_SECONDS) as server,
        tempfile.TemporaryDirectory() as folder,
    ):

        def timed(name: str, command: Sequence[object]) -> Timing:
            server.requests.clear()
            start = time.perf_counter()
            done = subprocess.run(list(map(str, command)), capture_output=True, check=True)
            seconds = time.perf_counter() - start
            pulled = len(done.stdout.splitlines()) if name == "Perceval" else int(done.stdout)
            if pulled != bugs:
                raise RuntimeError(f"{name} pulled {pulled} of {bugs} bugs")
            return Timing(name, pulled, len(server.requests), seconds)

        ingest = [sys.executable, "-c", INGEST, server.url]
        return [
            timed("Perceval", [program, "bugzillarest", server.url, "--no-archive", "--json-line"]),
            timed("Faultcast", [*ingest, Path(folder, "limited"), ""]),
            timed("Faultcast, no rate limit", [*ingest, Path(folder, "unlimited"), 1e6]),
        ]


def simulated_bugs(count: int) -> list[Bug]:
    rng, bugs = random.Random(0), []
    for number in range(1, count + 1):
        opened_at = datetime(2015, 1, 1) + timedelta(minutes=10 * number)
        changed_at = opened_at + timedelta(hours=rng.randrange(1, 2000))
        is_resolved = rng.random() < RESOLVED_SHARE
        bugs.append(
            Bug(
                id=number,
                product="Widget",
                opened_at=opened_at,
                changed_at=changed_at,
                reporter=f"user{rng.randrange(500)}@example.org",
                status="RESOLVED" if is_resolved else "CONFIRMED",
                resolution="FIXED" if is_resolved else "",
                history=resolving(changed_at) if is_resolved else (),
            )
        )
    return bugs


def install_perceval() -> Path:
    program = PERCEVAL_HOME / "bin" / "perceval"
    if not program.exists():
        venv.create(PERCEVAL_HOME, with_pip=True)
        subprocess.run([PERCEVAL_HOME / "bin" / "pip", "install", "--quiet", PERCEVAL], check=True)
    return program


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--bugs", type=int, default=20_000)
    parser.add_argument("--perceval", type=Path, help="an installed perceval program")
    timings = measure(**vars(parser.parse_args()))
    for timing in timings:
        print(
            f"{timing.program:25} {timing.bugs} bugs {timing.requests:6} requests "
            f"{timing.seconds:7.1f} s {timings[0].seconds / timing.seconds:5.1f}x"
        )


if __name__ == "__main__":
    main()

"""Times whole commands, of this checkout or of the last release, from start to exit."""

import compileall
import contextlib
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[1]
RELEASED_COMMIT = "2a6a639"


@dataclass(frozen=True)
class Cost:
    """Memory is the peak resident size of the command and its workers, without Prefect's server."""

    seconds: float
    processor_seconds: float
    megabytes: float

    @classmethod
    def median(cls, costs: Sequence["Cost"]) -> "Cost":
        return cls(*map(statistics.median, zip(*map(astuple, costs), strict=True)))

    def __str__(self) -> str:
        return (
            f"{self.seconds:.1f} s ({self.processor_seconds:.1f} s of processor, "
            f"{self.megabytes:.0f} MB)"
        )


@dataclass(frozen=True)
class Version:
    """A folder that holds the package, and a home for Prefect that is none of the user's."""

    code: Path
    prefect_home: Path

    def run(self, folder: Path, *words: object) -> Cost:
        """Runs `faultcast WORDS` in a folder. It is an error if that fails."""
        folder.mkdir(parents=True, exist_ok=True)
        environment = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("PREFECT_", "FAULTCAST_"))
        }
        environment |= {"PYTHONPATH": str(self.code), "PREFECT_HOME": str(self.prefect_home)}
        command = [sys.executable, "-P", "-m", "faultcast", *map(str, words)]
        with tempfile.TemporaryFile("w+") as output:
            used_before, start = _children_processor_seconds(), time.perf_counter()
            process = subprocess.Popen(
                command, cwd=folder, env=environment, stdout=output, stderr=output
            )
            peak = _peak_bytes_until_exit(process)
            seconds = time.perf_counter() - start
            if process.returncode:
                output.seek(0)
                sys.exit(f"`faultcast {words[0]}` of {self.code} failed:\n{output.read()[-2000:]}")
        return Cost(seconds, _children_processor_seconds() - used_before, peak / 1e6)


@contextlib.contextmanager
def this_version() -> Iterator[Version]:
    """The checkout as it stands, compiled as an installation would be."""
    compileall.compile_dir(ROOT / "faultcast", quiet=1)
    with tempfile.TemporaryDirectory() as home:
        yield Version(ROOT, Path(home))


@contextlib.contextmanager
def released_version() -> Iterator[Version]:
    """The last release, out of git."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        archive = subprocess.run(
            ["git", "archive", RELEASED_COMMIT, "faultcast"], cwd=ROOT, stdout=subprocess.PIPE
        )
        if archive.returncode:
            sys.exit(f"This needs a git clone that has the commit {RELEASED_COMMIT}.")
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
        compileall.compile_dir(folder / "faultcast", quiet=1)
        yield Version(folder, folder / "prefect")


def _peak_bytes_until_exit(process: "subprocess.Popen[bytes]") -> int:
    peak = 0
    waiter = threading.Thread(target=process.wait)  # a wait with a time-out notices an exit late
    waiter.start()
    while waiter.is_alive():
        with contextlib.suppress(psutil.Error):
            top = psutil.Process(process.pid)
            size = sum(
                each.memory_info().rss
                for each in (top, *top.children(recursive=True))
                if "faultcast.flows.server" not in each.cmdline()
            )
            peak = max(peak, size)
        waiter.join(0.2)
    return peak


def _children_processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime

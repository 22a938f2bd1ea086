"""Gives a flow a Prefect API: the user's, that of `faultcast serve`, or a temporary one."""

import contextlib
import logging
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import requests
from filelock import FileLock, Timeout
from prefect.client.orchestration import get_client
from prefect.context import refresh_global_settings_context
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import get_current_settings

from faultcast.errors import FaultcastError
from faultcast.pipelines.discovery import SERVE_ADDRESS, SERVE_LOCK, served_url

log = logging.getLogger(__name__)

START_TIMEOUT_SECONDS = 300


@contextlib.contextmanager
def prefect_api() -> Iterator[None]:
    """Inside, flows have a server that answers."""
    if get_current_settings().api.url:
        _require_answer()
        yield
        return
    with contextlib.ExitStack() as stack:
        url = served_url()
        if url is None or not _is_up(url):
            log.info("Starting a temporary Prefect server (`faultcast serve` saves this wait)")
            url = stack.enter_context(local_server(_free_port(), lasting=False))
        stack.enter_context(pointed_at(url))
        stack.callback(deliver_history)
        yield


@contextlib.contextmanager
def local_server(port: int, *, lasting: bool) -> Iterator[str]:
    """Runs a server on loopback and gives its API's address. A lasting one has a UI and schedules.

    Prefect's own temporary server would outlive a command that is killed, and shares its terminal.
    """
    url = f"http://127.0.0.1:{port}/api"
    command = [sys.executable, "-P", "-m", "faultcast.flows.server", str(port)]
    with contextlib.ExitStack() as stack:
        output = stack.enter_context(tempfile.TemporaryFile("w+", errors="replace"))
        # Two servers that start together would both migrate Prefect's database.
        with FileLock(_in_home("faultcast-start.lock")):
            server = subprocess.Popen(
                command + (["lasting"] if lasting else []),
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=output,
                env=os.environ | {"PREFECT_UI_API_URL": url},
                start_new_session=True,
            )
            stack.callback(_stop, server)
            deadline = time.monotonic() + START_TIMEOUT_SECONDS
            while not _is_up(url):
                if server.poll() is not None or time.monotonic() > deadline:
                    output.seek(0)
                    last_words = output.read().strip().splitlines() or ["it timed out"]
                    raise FaultcastError(
                        f"Prefect's server did not start: {last_words[-1]}. Check that "
                        f"{get_current_settings().home} can be written to, or set PREFECT_HOME."
                    )
                time.sleep(0.1)
        yield url


@contextlib.contextmanager
def pointed_at(url: str) -> Iterator[None]:
    """Sets Prefect's address for every thread and child process.

    With `temporary_settings`, a task runner's threads would not see it, and start a second server.
    """
    os.environ["PREFECT_API_URL"] = url
    refresh_global_settings_context()
    try:
        yield
    finally:
        del os.environ["PREFECT_API_URL"]
        refresh_global_settings_context()


@contextlib.contextmanager
def announced(url: str) -> Iterator[None]:
    """Lets other commands find this server for as long as this process holds the lock."""
    lock = FileLock(_in_home(SERVE_LOCK))
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(Timeout):  # another `serve` was first, and keeps the role
            stack.enter_context(lock.acquire(timeout=1))
            _in_home(SERVE_ADDRESS).write_text(url)
        yield


def require_free(port: int) -> None:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except (OSError, OverflowError) as error:
        raise FaultcastError(
            f"Cannot use port {port} ({error}). Give another with --port."
        ) from None


def deliver_history() -> None:
    """Sends the waiting logs, task states and events. At exit a temporary server has gone."""
    APILogWorker.drain_all(timeout=10)
    EventsWorker.drain_all(timeout=10)


def _require_answer() -> None:
    with get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            raise FaultcastError(
                "The Prefect server that PREFECT_API_URL names does not answer "
                f"({type(error).__name__}). Start it, or give --no-prefect to run without it."
            )


def _in_home(name: str) -> Path:
    home = get_current_settings().home
    try:
        home.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FaultcastError(f"Cannot make {home}: {error.strerror}. Set PREFECT_HOME.") from None
    return home / name


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def _is_up(url: str) -> bool:
    with requests.Session() as session, contextlib.suppress(requests.RequestException):
        session.trust_env = False  # a proxy cannot reach our loopback
        return session.get(f"{url}/health", timeout=5).ok
    return False


def _stop(server: "subprocess.Popen[bytes]") -> None:
    try:
        server.communicate(timeout=10)  # closes its input, which is its sign to end
    except subprocess.TimeoutExpired:
        server.kill()
        server.wait()

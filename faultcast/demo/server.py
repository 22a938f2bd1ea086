"""The loopback HTTP server under every stand-in tracker."""

import gzip
import json
import ssl
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from email.utils import format_datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any, Self
from urllib.parse import parse_qs, unquote, urlsplit

from faultcast.demo.bugs import Bug


@dataclass(frozen=True)
class Request:
    """A request as received: `target` is its path and query, and header names are lower case."""

    target: str
    path: str
    query: Mapping[str, list[str]]
    headers: Mapping[str, str]
    client_port: int
    body: bytes = b""

    def value(self, name: str, default: str = "") -> str:
        return self.query.get(name, [default])[-1]


@dataclass(frozen=True)
class Reply:
    """An answer. With `cut_short` the connection drops halfway through the body."""

    status: int
    body: bytes = b""
    content_type: str = "text/html"
    headers: Mapping[str, str] = field(default_factory=dict)
    cut_short: bool = False

    @classmethod
    def json(cls, content: Any, status: int = 200) -> Self:
        return cls(status, json.dumps(content).encode(), "application/json")


class StandIn:
    """Serves bugs on a free loopback port for the length of a `with` block.

    `intercept` sees each request first: it may change bugs, stall, or answer in the server's
    place. `requests` lists what was asked. The clock is the real one unless `now` is set. Set
    `tls` before the block to serve https.
    """

    base_path = ""

    def __init__(
        self, bugs: Iterable[Bug] = (), *, now: datetime | None = None, latency: float = 0.0
    ) -> None:
        self.bugs = {bug.id: bug for bug in bugs}
        self.now = now
        self.latency = latency
        self.requests: list[Request] = []
        self.intercept: Callable[[Request], Reply | None] = lambda request: None
        self.tls: ssl.SSLContext | None = None
        self._lock = threading.RLock()

    def __enter__(self) -> Self:
        self._server = _Server(self)
        scheme = "http"
        if self.tls:
            scheme = "https"
            self._server.socket = self.tls.wrap_socket(self._server.socket, server_side=True)
        self.url = f"{scheme}://127.0.0.1:{self._server.server_port}{self.base_path}"
        threading.Thread(target=self._server.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._server.shutdown()
        self._server.server_close()

    def clock(self) -> datetime:
        return self.now or datetime.now(UTC).replace(tzinfo=None, microsecond=0)

    def put(self, bug: Bug) -> None:
        """Add or replace a bug exactly as given, as a rename by an administrator would."""
        with self._lock:
            self.bugs[bug.id] = bug
            self._forget_indexes()

    def edit(self, bug_id: int, **changes: Any) -> None:
        """Change a bug as a user would, which moves its time of last change."""
        with self._lock:
            self.put(replace(self.bugs[bug_id], changed_at=self.clock(), **changes))

    def respond(self, request: Request) -> Reply:
        self.requests.append(request)
        time.sleep(self.latency)
        if reply := self.intercept(request):
            return reply
        with self._lock:
            return self._answer(request)

    def _answer(self, request: Request) -> Reply:
        return Reply(404, b"<html><body>Not found</body></html>")

    def _forget_indexes(self) -> None:
        """Called whenever a bug has changed."""


class _Server(ThreadingHTTPServer):
    request_queue_size = 64

    def __init__(self, stand_in: StandIn) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.stand_in = stand_in


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def handle(self) -> None:
        with suppress(ConnectionError):  # a client may give up, or be killed, at any moment
            super().handle()

    def do_GET(self) -> None:
        address = urlsplit(self.path)
        request = Request(
            self.path,
            unquote(address.path),
            parse_qs(address.query, keep_blank_values=True),
            {name.lower(): value for name, value in self.headers.items()},
            self.client_address[1],
            self.rfile.read(int(self.headers.get("Content-Length", 0))),
        )
        reply = self.server.stand_in.respond(request)
        body = reply.body
        headers = {
            "Date": format_datetime(self.server.stand_in.clock().replace(tzinfo=UTC), usegmt=True),
            "Content-Type": reply.content_type,
        }
        if len(body) > 1000 and "gzip" in request.headers.get("accept-encoding", ""):
            body = gzip.compress(body, compresslevel=1)
            headers["Content-Encoding"] = "gzip"
        self.send_response_only(reply.status)
        for name, value in {**headers, "Content-Length": str(len(body)), **reply.headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if reply.cut_short else body)
        self.close_connection |= reply.cut_short

    def do_POST(self) -> None:
        self.do_GET()

    def log_message(self, format: str, *args: Any) -> None:
        """Stay silent: a request line may hold an API key."""

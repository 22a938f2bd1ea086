"""The one HTTP client: pooled, paced, bounded in time and size, and loyal to one origin."""

import logging
import random
import threading
import time
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any
from urllib.parse import parse_qs, urljoin, urlsplit

import requests
import tenacity
import urllib3
from requests.adapters import HTTPAdapter

from faultcast.config.sources import TrackerSource
from faultcast.connectors.http.credentials import Credentials
from faultcast.connectors.http.errors import HttpError, header_time, no_answer, parsed, quoted
from faultcast.connectors.http.pacing import PageSize, RateLimit

log = logging.getLogger(__name__)

USER_AGENT = f"Faultcast/{version('faultcast')} (reliability forecasts; reads bug metadata only)"
LOOPBACK = ("127.0.0.1", "::1", "localhost")
CONNECT_SECONDS = 15.0
LONGEST_BACKOFF_SECONDS = 60.0
MOST_REDIRECTS = 5
FIRST_CONTACT_RETRIES = 2


class _Session(requests.Session):
    def get_redirect_target(self, resp: requests.Response) -> None:
        """Leave redirects to us: requests would read their bodies, whatever their size."""


class HttpClient:
    """GETs JSON from one tracker. Safe to share between threads.

    A busy server's `Retry-After` is obeyed up to `patience_seconds`.
    """

    def __init__(self, source: TrackerSource, *, patience_seconds: float = 900.0) -> None:
        self.credentials: Callable[[], Credentials] = Credentials
        self._source = source
        self._patience_seconds = patience_seconds
        self._rate = RateLimit(source.requests_per_second)
        self._slots = threading.Semaphore(source.parallel_requests)
        self._closed = threading.Event()
        self._last_answered_at: datetime | None = None
        self._session = _Session()
        self._session.headers.update({"Accept": "application/json", "User-Agent": USER_AGENT})
        self._session.auth = lambda request: request  # or ~/.netrc would replace our credentials
        address = urlsplit(source.url)
        self._session.trust_env = address.hostname not in LOOPBACK  # no proxy can reach those
        self._session.mount(
            f"{address.scheme}://", HTTPAdapter(pool_maxsize=source.parallel_requests)
        )
        if source.api_key_env and address.scheme == "http" and address.hostname not in LOOPBACK:
            log.warning("The API key travels unencrypted to %s: use https if it can.", source.url)

    def close(self) -> None:
        self._closed.set()
        self._session.close()

    def server_time(self) -> datetime:
        """The server's clock at its last answer; ours if it did not say."""
        return self._last_answered_at or _now()

    def get(
        self, path: str, query: Mapping[str, Any] | None = None, page: PageSize | None = None
    ) -> Any:
        """The JSON at `path` below the source's url. `page` shrinks while the server struggles."""
        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception(self._is_worth_retrying),
            stop=self._has_tried_enough,
            wait=self._wait_seconds,
            sleep=self._rate.pause,
            before_sleep=_announce_retry,
            reraise=True,
        )
        return retrying(self._attempt, f"{self._source.url}{path}", query or {}, page)

    def _is_worth_retrying(self, error: BaseException) -> bool:
        if not isinstance(error, HttpError) or self._closed.is_set():
            return False
        # Told to stay away for longer than we can wait, it is politer to give up than to insist.
        is_banned = error.status == 429 and error.retry_after > self._patience_seconds
        return error.is_passing and not is_banned

    def _has_tried_enough(self, state: tenacity.RetryCallState) -> bool:
        # A site that has never answered is more likely mistyped than briefly down.
        if self._last_answered_at is None and state.attempt_number > FIRST_CONTACT_RETRIES:
            return True
        return state.attempt_number > self._source.retries

    def _wait_seconds(self, state: tenacity.RetryCallState) -> float:
        backoff = self._source.retry_wait_seconds * 2 ** (state.attempt_number - 1)
        backoff = min(backoff, LONGEST_BACKOFF_SECONDS) * random.uniform(0.75, 1.0)
        return max(backoff, min(_failure(state).retry_after, self._patience_seconds))

    def _attempt(self, url: str, query: Mapping[str, Any], page: PageSize | None) -> Any:
        if page is None:
            return self._follow(url, query)
        try:
            content = self._follow(url, {**query, page.parameter: page.value})
        except HttpError as error:
            if error.is_overload and page.failed():
                error.is_passing = True
            raise
        page.succeeded()
        return content

    def _follow(self, url: str, query: Mapping[str, Any]) -> Any:
        site = self._source.url
        for _ in range(MOST_REDIRECTS + 1):
            response, body = self._exchange(url, query)
            if not response.is_redirect:
                return parsed(site, response.status_code, response.headers, body)
            location = response.headers["Location"]
            if not _stays_at(site, url, location):
                raise HttpError(
                    f"{site} redirects to another site, {quoted(location.split('?')[0])}. If the "
                    "tracker has moved there, change the source's url; if that is a login page, "
                    "export the bugs in a browser and use `faultcast import`."
                )
            url, query = urljoin(url, location), {}
        raise HttpError(f"{site} redirects in a circle. Check the source's url.")

    def _exchange(self, url: str, query: Mapping[str, Any]) -> tuple[requests.Response, bytes]:
        credentials = self.credentials()
        present = parse_qs(urlsplit(url).query)
        key = {name: value for name, value in credentials.query.items() if name not in present}
        timeout = self._source.timeout_seconds
        with self._slots:
            if self._closed.wait(self._rate.reserve()):
                raise HttpError("The pull was stopped.")
            deadline = time.monotonic() + timeout
            try:
                with self._session.get(
                    url,
                    params={**query, **key},
                    headers=credentials.headers,
                    timeout=(min(CONNECT_SECONDS, timeout), timeout),
                    stream=True,
                ) as response:
                    self._last_answered_at = header_time(response.headers.get("Date")) or _now()
                    return response, self._read(response, deadline)
            except (OSError, urllib3.exceptions.HTTPError) as error:
                failure = no_answer(self._source.url, error)
        # Raised out here so that the original, which quotes the key, is not chained to it.
        raise failure

    def _read(self, response: requests.Response, deadline: float) -> bytes:
        limit = self._source.max_response_mb
        body = bytearray()
        while chunk := response.raw.read1(1 << 16, decode_content=True):
            body += chunk
            if len(body) > limit * 1e6:
                raise HttpError(
                    f"{self._source.url} sent an answer of more than {limit:g} MB. Lower the "
                    "source's page_size, or raise max_response_mb.",
                    is_overload=True,
                )
            if time.monotonic() > deadline:
                raise TimeoutError
        return bytes(body)


def _now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def _stays_at(site: str, url: str, location: str) -> bool:
    """Whether a redirect keeps to the origin. Compared as text: URL parsers disagree on hosts."""
    home = urlsplit(site)
    default_port = ":443" if home.scheme == "https" else ":80"
    origin = f"{home.scheme}://{home.netloc.removesuffix(default_port)}".lower()
    try:
        target = urljoin(url, location).lower()
    except ValueError:
        return False
    return target.startswith((f"{origin}/", f"{origin}{default_port}/"))


def _failure(state: tenacity.RetryCallState) -> HttpError:
    error = state.outcome and state.outcome.exception()
    assert isinstance(error, HttpError)
    return error


def _announce_retry(state: tenacity.RetryCallState) -> None:
    log.info("%s; trying again in %.0f s.", _failure(state).cause, state.upcoming_sleep)

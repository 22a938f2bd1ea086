"""The one HTTP client: pooled, paced, bounded in time and size, and loyal to one origin."""

import logging
import os
import random
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, urljoin, urlsplit

import requests
import tenacity
import urllib3
from requests.adapters import HTTPAdapter

from faultcast.config.sources import TrackerSource
from faultcast.connectors.http.credentials import Credentials, read_login
from faultcast.connectors.http.errors import (
    HttpError,
    MovedToHttpsError,
    header_time,
    no_answer,
    parsed,
    quoted,
)
from faultcast.connectors.http.pacing import PageSize, RateLimit
from faultcast.errors import FaultcastError
from faultcast.progress import duration, waiting

log = logging.getLogger(__name__)

USER_AGENT = f"Faultcast/{version('faultcast')} (reliability forecasts; reads bug metadata only)"
LOOPBACK = ("127.0.0.1", "::1", "localhost")
CONNECT_SECONDS = 15.0
LONGEST_BACKOFF_SECONDS = 60.0
MOST_REDIRECTS = 5
FIRST_CONTACT_RETRIES = 2
AUTHORITY_VARIABLES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")


@dataclass(frozen=True)
class Answer:
    """The JSON of a good answer, and the address that its Link header gives for the next page."""

    content: Any
    next_link: str | None


class _Session(requests.Session):
    def get_redirect_target(self, resp: requests.Response) -> None:
        """Leave redirects to us: requests would read their bodies, whatever their size."""


class HttpClient:
    """Reads JSON from one tracker. Safe to share between threads.

    A failure that may pass is tried again. The waits that a server asks for are kept, up to the
    source's `max_wait_seconds` for one request; past that the request fails at once. A tracker
    with its own way of refusing overrides `_parse`.
    """

    def __init__(self, source: TrackerSource) -> None:
        self.credentials: Callable[[], Credentials] = Credentials
        self._source = source
        self._site_login = read_login(source.basic_auth_env) if source.basic_auth_env else None
        self._rate = RateLimit(source.requests_per_second)
        self._slots = threading.Semaphore(source.parallel_requests)
        self._closed = threading.Event()
        self._last_answered_at: datetime | None = None
        self._reason_for_pause: str | None = None
        self._foreseen_refusal: HttpError | None = None
        self._session = _open_session(source)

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
        return self.answer(path, query, page).content

    def answer(
        self,
        path: str,
        query: Mapping[str, Any] | None = None,
        page: PageSize | None = None,
        question: Any = None,
    ) -> Answer:
        """As `get`, with the link to the next page. A `question` is POSTed as JSON."""
        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception(self._is_worth_retrying),
            stop=self._has_tried_enough,
            wait=self._wait_seconds,
            sleep=self._rate.pause,
            before_sleep=self._note_retry,
            reraise=True,
        )
        return retrying(self._attempt, f"{self._source.url}{path}", query or {}, page, question)

    def _parse(self, status: int, headers: Mapping[str, str], body: bytes) -> Any:
        """The JSON of a good answer; any other answer is raised."""
        return parsed(self._source.url, status, headers, body)

    def _refuse_next(self, refusal: HttpError) -> None:
        """Treat the next request as refused without sending it, as the server has said it is."""
        self._foreseen_refusal = refusal

    def _is_worth_retrying(self, error: BaseException) -> bool:
        return isinstance(error, HttpError) and error.is_passing and not self._closed.is_set()

    def _has_tried_enough(self, state: tenacity.RetryCallState) -> bool:
        # A site that has never answered is more likely mistyped than briefly down.
        if self._last_answered_at is None and state.attempt_number > FIRST_CONTACT_RETRIES:
            return True
        return state.attempt_number > self._source.retries

    def _wait_seconds(self, state: tenacity.RetryCallState) -> float:
        """The wait before the next try. Raises if the server asks for more than we may wait."""
        failure = _failure(state)
        is_too_long = state.idle_for + failure.retry_after > self._source.max_wait_seconds
        if failure.retry_after and is_too_long:
            raise _out_of_patience(failure)
        backoff = self._source.retry_wait_seconds * 2 ** (state.attempt_number - 1)
        backoff = min(backoff, LONGEST_BACKOFF_SECONDS) * random.uniform(0.75, 1.0)
        return max(backoff, failure.retry_after)

    def _note_retry(self, state: tenacity.RetryCallState) -> None:
        self._reason_for_pause = _failure(state).cause
        log.debug("%s; trying again in %.0f s.", self._reason_for_pause, state.upcoming_sleep)

    def _wait_for_turn(self) -> None:
        """Keeps to the rate limit. The first request after a pause shows the wait for all."""
        seconds = self._rate.reserve()
        reason, self._reason_for_pause = self._reason_for_pause, None
        with waiting(reason, seconds) if reason else nullcontext():
            is_closed = self._closed.wait(seconds)
        if is_closed:
            raise HttpError("The pull was stopped.")

    def _attempt(
        self, url: str, query: Mapping[str, Any], page: PageSize | None, question: Any
    ) -> Answer:
        """One try. If it overloads the server, the page shrinks and the failure may pass."""
        refusal, self._foreseen_refusal = self._foreseen_refusal, None
        if refusal:
            raise refusal
        if page is None:
            return self._follow(url, query, question)
        try:
            answer = self._follow(url, {**query, page.parameter: page.value}, question)
        except HttpError as error:
            if error.is_overload and page.failed():
                error.is_passing = True
            raise
        page.succeeded()
        return answer

    def _follow(self, url: str, query: Mapping[str, Any], question: Any) -> Answer:
        """The answer at the end of any redirects within the site."""
        site = self._source.url
        for _ in range(MOST_REDIRECTS + 1):
            response, body = self._exchange(url, query, question)
            if not response.is_redirect:
                content = self._parse(response.status_code, response.headers, body)
                return Answer(content, response.links.get("next", {}).get("url"))
            location = response.headers["Location"]
            if secure_site := _same_site_over_https(site, location):
                raise MovedToHttpsError(site, secure_site)
            if not _stays_at(site, url, location):
                raise HttpError(
                    f"{site} redirects to another site, {quoted(location.split('?')[0])}. If the "
                    "tracker has moved there, change the source's url; if that is a login page, "
                    "export the bugs in a browser and use `faultcast import`."
                )
            url, query = urljoin(url, location), {}
        raise HttpError(f"{site} redirects in a circle. Check the source's url.")

    def _exchange(
        self, url: str, query: Mapping[str, Any], question: Any
    ) -> tuple[requests.Response, bytes]:
        """One request and its response, with the credentials and in its turn."""
        credentials = self._all_credentials()
        present = parse_qs(urlsplit(url).query)
        key = {name: value for name, value in credentials.query.items() if name not in present}
        timeout = self._source.timeout_seconds
        with self._slots:
            self._wait_for_turn()
            deadline = time.monotonic() + timeout
            try:
                with self._session.request(
                    "GET" if question is None else "POST",
                    url,
                    json=question,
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

    def _all_credentials(self) -> Credentials:
        """The tracker's own, and the login for a server in front of it."""
        credentials = self.credentials()
        if self._site_login is None:
            return credentials
        if "Authorization" in credentials.headers:
            raise FaultcastError(
                f"{self._source.url} takes its token in the Authorization header, which "
                "basic_auth_env needs too. Remove one of api_key_env and basic_auth_env."
            )
        headers = {**credentials.headers, "Authorization": self._site_login}
        return Credentials(headers, credentials.query)

    def _read(self, response: requests.Response, deadline: float) -> bytes:
        """The unpacked body, unless it is too large or still coming at the deadline."""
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


def _open_session(source: TrackerSource) -> requests.Session:
    session = _Session()
    session.headers.update({"Accept": "application/json", "User-Agent": USER_AGENT})
    session.auth = lambda request: request  # or ~/.netrc would replace our credentials
    address = urlsplit(source.url)
    is_local = address.hostname in LOOPBACK
    session.trust_env = not is_local  # no proxy can reach this machine's own ports
    if address.scheme == "https":
        session.verify = _private_authority() or True  # set here, so that it holds for a tunnel
    session.mount(f"{address.scheme}://", HTTPAdapter(pool_maxsize=source.parallel_requests))
    has_secret = source.api_key_env or source.basic_auth_env
    if has_secret and address.scheme == "http" and not is_local:
        log.warning("The credentials travel unencrypted to %s: use https if it can.", source.url)
    return session


def _private_authority() -> str | None:
    """The file of trusted certificates that the environment names, if it names one."""
    for variable in AUTHORITY_VARIABLES:
        if path := os.environ.get(variable):
            if not Path(path).exists():
                raise FaultcastError(
                    f"{variable} names {path}, which does not exist. Set it to the PEM file of "
                    "your certificate authority, or unset it."
                )
            return path
    return None


def _same_site_over_https(site: str, location: str) -> str | None:
    """The https form of an http site's address, if that is where a redirect leads."""
    try:
        home, target = urlsplit(site), urlsplit(location)
    except ValueError:
        return None
    is_upgrade = (home.scheme, target.scheme) == ("http", "https")
    if is_upgrade and target.hostname == home.hostname and "@" not in target.netloc:
        return f"https://{quoted(target.netloc)}{home.path}"
    return None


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


def _out_of_patience(failure: HttpError) -> HttpError:
    """The failure, with the wait that it asks for. A smaller page is no cure for it."""
    return HttpError(
        f"{failure} The server asks for a wait of {duration(failure.retry_after)}; to sit that "
        "out, raise the source's max_wait_seconds.",
        failure.status,
        is_passing=True,
        retry_after=failure.retry_after,
    )

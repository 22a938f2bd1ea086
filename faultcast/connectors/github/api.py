"""Single calls to GitHub's REST API: its token, its rate limits, and its links to the next page."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from faultcast.config.sources import GitHubSource
from faultcast.connectors.http.client import HttpClient
from faultcast.connectors.http.credentials import Credentials, read_key
from faultcast.connectors.http.errors import TRY_LATER, HttpError, LoginNeededError
from faultcast.connectors.http.json_values import Json, is_list_of_objects
from faultcast.errors import FaultcastError

HEADERS = {"Accept": "application/vnd.github+json", "X-GitHub-Api-Version": "2022-11-28"}
SECONDARY_LIMIT_SECONDS = 60.0  # what GitHub asks for where it names no time
HOW_TO_LOG_IN = (
    "Put a token that may read issues and contents in an environment variable, and name that in "
    "the source's api_key_env (with `faultcast init`, --api-key-env)."
)


class GitHubClient(HttpClient):
    """Keeps to GitHub's rate limits, which refuse with 403 as well as with 429."""

    def __init__(self, source: GitHubSource) -> None:
        super().__init__(source)
        headers = dict(HEADERS)
        if source.api_key_env:
            headers["Authorization"] = f"Bearer {read_key(source.api_key_env)}"
        self.credentials = lambda: Credentials(headers)

    def _parse(self, status: int, headers: Mapping[str, str], body: bytes) -> Any:
        is_spent = headers.get("X-RateLimit-Remaining") == "0"
        try:
            content = super()._parse(status, headers, body)
        except HttpError as error:
            if status == 401 and error.content is not None:
                raise self._login_problem() from None
            if status not in (403, 429):
                raise
            if is_spent:
                raise self._spent(error.retry_after or self._seconds_until_reset(headers)) from None
            if status == 429 or error.retry_after or "rate limit" in str(error.content).lower():
                raise self._too_fast(error.retry_after or SECONDARY_LIMIT_SECONDS) from None
            raise
        if is_spent:
            self._refuse_next(self._spent(self._seconds_until_reset(headers)))
        return content

    def _seconds_until_reset(self, headers: Mapping[str, str]) -> float:
        reset = headers.get("X-RateLimit-Reset", "")
        if not reset.isdecimal():
            return SECONDARY_LIMIT_SECONDS
        now = self.server_time().replace(tzinfo=UTC).timestamp()
        return max(0.0, int(reset) - now) + 1  # both clocks are given in whole seconds

    def _spent(self, seconds: float) -> HttpError:
        message = f"The hourly rate limit at {self._source.url} is used up. {TRY_LATER}"
        if not self._source.api_key_env:
            message += f" A token raises the limit from 60 requests to 5,000. {HOW_TO_LOG_IN}"
        return HttpError(message, 429, is_passing=True, retry_after=seconds)

    def _too_fast(self, seconds: float) -> HttpError:
        message = f"{self._source.url} asks for a pause (its secondary rate limit). {TRY_LATER}"
        return HttpError(message, 429, is_passing=True, retry_after=seconds)

    def _login_problem(self) -> FaultcastError:
        site, variable = self._source.url, self._source.api_key_env
        if variable:
            return FaultcastError(
                f"{site} refused the token in {variable}; it may have expired. Make a new one."
            )
        return LoginNeededError(f"{site} requires a login. {HOW_TO_LOG_IN}")


@dataclass(frozen=True)
class ListingPage:
    """A page of a listing. `link` is its path and query, and `following` the next one's, if any."""

    entries: list[Json]
    link: str
    following: str | None


def resized(link: str, page_size: int) -> str:
    """A saved link that asks for pages of another size, and skips nothing."""
    path, _, query = link.partition("?")
    values = dict(parse_qsl(query, keep_blank_values=True))
    size, page = values.get("per_page", ""), values.get("page", "")
    if not size.isdecimal() or int(size) == page_size:
        return link
    if page.isdecimal() and "after" not in values:  # without a cursor, the number says where
        values["page"] = str((int(page) - 1) * int(size) // page_size + 1)
    return f"{path}?{urlencode(values | {'per_page': str(page_size)})}"


class GitHubApi:
    def __init__(self, source: GitHubSource, http: HttpClient) -> None:
        self._source = source
        self._http = http

    def unless_gone(self, path: str) -> Json | None:
        """The object at `path`; None if it is gone, never existed or may not be seen."""
        try:
            content = self._http.get(path)
        except HttpError as error:
            if error.status in (404, 410) and error.content is not None:
                return None
            raise
        if not isinstance(content, dict):
            raise self.not_github("no JSON object")
        return content

    def pages(self, path: str, query: Json | None = None) -> Iterator[ListingPage]:
        """Follows the server's links, which hold its cursor. Page numbers stop at about 10,000."""
        followed = {path}
        while True:
            answer = self._http.answer(path, query)
            if not is_list_of_objects(answer.content):
                raise self.not_github("no list")
            link = f"{path}?{urlencode(query)}" if query else path
            if answer.next_link is None:
                yield ListingPage(answer.content, link, None)
                return
            path, query = self._below_url(answer.next_link), None
            if path in followed:
                raise FaultcastError(
                    f"{self._source.url} linked to a page that it had given before. {TRY_LATER}"
                )
            followed.add(path)
            yield ListingPage(answer.content, link, path)

    def not_github(self, fault: str) -> HttpError:
        return HttpError(
            f"{self._source.url} answered with {fault}, which is not GitHub's REST API. Check the "
            "source's url, which for Enterprise Server ends in /api/v3.",
            200,
        )

    def _below_url(self, link: str) -> str:
        """A link without its host, so that no link can lead the token elsewhere."""
        try:
            parts = urlsplit(link)
        except ValueError:
            raise self.not_github("a broken link") from None
        path = parts.path.removeprefix(urlsplit(self._source.url).path)
        return f"/{path.lstrip('/')}?{parts.query}"

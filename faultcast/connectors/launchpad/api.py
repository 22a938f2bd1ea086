"""Single calls to Launchpad's API: its OAuth header, its collections, what its errors mean."""

import secrets
import time
from collections.abc import Callable, Iterator, Mapping
from typing import Any
from urllib.parse import parse_qs, quote, urlsplit

from faultcast.config.sources import LaunchpadSource
from faultcast.connectors.http.client import HttpClient
from faultcast.connectors.http.credentials import REDACTOR, Credentials, read_key
from faultcast.connectors.http.errors import HttpError, quoted
from faultcast.connectors.http.json_values import Json
from faultcast.connectors.http.pacing import PageSize
from faultcast.connectors.launchpad.records import task_record
from faultcast.connectors.records import BugRecord
from faultcast.errors import FaultcastError

# Every query that times out asks for the same long wait, when a smaller page is the cure.
TIMEOUT_ASKS_SECONDS = 900
TIMEOUT_WAIT_SECONDS = 30


class LaunchpadClient(HttpClient):
    def _parse(self, status: int, headers: Mapping[str, str], body: bytes) -> Any:
        try:
            return super()._parse(status, headers, body)
        except HttpError as error:
            if status == 503 and error.retry_after == TIMEOUT_ASKS_SECONDS:
                error.retry_after = TIMEOUT_WAIT_SECONDS
            raise


class LaunchpadApi:
    def __init__(self, source: LaunchpadSource, http: HttpClient) -> None:
        self._source = source
        self._http = http
        self._page = PageSize("ws.size", source.page_size)
        if source.api_key_env:
            http.credentials = _signer(source.api_key_env)

    def entries(self, path: str) -> Iterator[Json]:
        return (entry for page in self.pages(path, {}) for entry in page["entries"])

    def pages(self, path: str, query: Json) -> Iterator[Json]:
        """Every page of a collection, to its last link: hidden entries can leave a page empty."""
        while True:
            yield (page := self._page_of(path, query))
            if not page.get("next_collection_link"):
                return
            query = self._next_query(page, query)

    def _next_query(self, page: Json, query: Json) -> Json:
        """The query of the next link, whose host is ignored lest it lead the token away."""
        following = parse_qs(urlsplit(str(page["next_collection_link"])).query)
        if all(following.get(key) == query.get(key) for key in ("memo", "ws.start")):
            raise self.does_not_page()
        return following

    def _page_of(self, path: str, query: Json) -> Json:
        page = self._get(path, query, self._page)
        entries = page.get("entries")
        if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
            raise self._not_launchpad("a collection has no entries")
        return page

    def unless_gone(self, path: str) -> Json | None:
        """The object at `path`; None if it does not exist or is hidden."""
        try:
            return self._get(path)
        except HttpError as error:
            if error.status in (404, 410):
                return None
            raise

    def _get(self, path: str, query: Json | None = None, page: PageSize | None = None) -> Json:
        try:
            content = self._http.get(path, query, page)
        except HttpError as error:
            if error.status == 401 and self._source.api_key_env:
                raise FaultcastError(
                    f"{self._source.url} refused the OAuth token in {self._source.api_key_env}. "
                    "Make a new one, or remove api_key_env to pull public bugs only."
                ) from None
            raise
        if not isinstance(content, dict):
            raise self._not_launchpad("it is no JSON object")
        return content

    def record(self, product: str, task: Mapping[str, Any]) -> BugRecord:
        try:
            return task_record(product, task)
        except ValueError as error:
            raise self._not_launchpad(quoted(error)) from None

    def _not_launchpad(self, fault: str) -> FaultcastError:
        return FaultcastError(
            f"{self._source.url} gave an answer that is not Launchpad's ({fault}). Check the "
            "source's url, which ends in /devel or /1.0."
        )

    def does_not_page(self) -> FaultcastError:
        return FaultcastError(
            f"{self._source.url} gave a page that was out of order or did not advance. Run the "
            "pull again later."
        )


def _signer(variable: str) -> Callable[[], Credentials]:
    """What signs each request with the token.

    OAuth 1.0 with a plain-text signature, the only kind that Launchpad takes.
    """
    parts = read_key(variable).rsplit(":", 2)
    if len(parts) < 3 or not all(parts):
        raise FaultcastError(f"Set {variable} to an OAuth token as CONSUMER_KEY:TOKEN:SECRET.")
    consumer, token, secret = parts
    REDACTOR.hide(token)
    REDACTOR.hide(secret)

    def sign() -> Credentials:
        fields = {
            "consumer_key": consumer,
            "token": token,
            "signature_method": "PLAINTEXT",
            "signature": f"&{secret}",
            "timestamp": str(int(time.time())),
            "nonce": secrets.token_hex(8),
            "version": "1.0",
        }
        listed = ", ".join(f'oauth_{name}="{quote(value)}"' for name, value in fields.items())
        return Credentials(headers={"Authorization": f'OAuth realm="OAuth", {listed}'})

    return sign

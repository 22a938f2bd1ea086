"""Single calls to Jira's REST API: which edition answers, how to log in, what its errors mean."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

from faultcast.config.sources import JiraSource
from faultcast.connectors.http.client import HttpClient
from faultcast.connectors.http.credentials import Credentials, basic_authorization, read_key
from faultcast.connectors.http.errors import (
    HttpError,
    LoginNeededError,
    asks_for_basic_login,
    header_time,
)
from faultcast.connectors.http.json_values import Json, is_list_of_objects, optional_moment
from faultcast.connectors.http.pacing import PageSize
from faultcast.errors import FaultcastError

# Jira translates the names of types, statuses and resolutions for each user, unless told not to.
IN_ENGLISH = {"Accept-Language": "en", "X-Force-Accept-Language": "true"}
FAILED_LOGINS = ("AUTHENTICATED_FAILED", "AUTHENTICATION_DENIED")
HOW_TO_LOG_IN = (
    "Put a token in an environment variable, and name that in the source's api_key_env (with "
    "`faultcast init`, --api-key-env): EMAIL:API_TOKEN for Jira Cloud, or a personal access token "
    "for Data Center."
)


class JiraClient(HttpClient):
    """Checks every answer for a failed login, since Jira then goes on as if nobody had tried."""

    def __init__(self, source: JiraSource) -> None:
        super().__init__(source)
        headers = dict(IN_ENGLISH)
        if source.api_key_env:
            token = read_key(source.api_key_env)
            is_user_and_token = ":" in token
            authorization = basic_authorization(token) if is_user_and_token else f"Bearer {token}"
            headers["Authorization"] = authorization
        self.credentials = lambda: Credentials(headers)

    def _parse(self, status: int, headers: Mapping[str, str], body: bytes) -> Any:
        has_token = self._source.api_key_env is not None
        if has_token and (status == 401 or _ran_anonymously(status, headers)):
            raise self.token_refused()
        if status == 401 and not asks_for_basic_login(headers):
            raise LoginNeededError(f"{self._source.url} requires a login. {HOW_TO_LOG_IN}")
        try:
            return super()._parse(status, headers, body)
        except HttpError as error:
            if status == 429 and not error.retry_after:
                error.retry_after = _seconds_until_reset(headers)
            raise

    def token_refused(self) -> FaultcastError:
        site, variable = self._source.url, self._source.api_key_env
        return FaultcastError(
            f"{site} did not accept the token in {variable}; it may have expired. Make a new one, "
            f"and set {variable} to EMAIL:API_TOKEN for Jira Cloud, or to a personal access token "
            "for Data Center. A Cloud token with scopes needs read:jira-work and read:jira-user, "
            'and url = "https://api.atlassian.com/ex/jira/CLOUD_ID"; your site shows its id at '
            "/_edge/tenant_info."
        )


@dataclass(frozen=True)
class JiraSite:
    """Which edition a Jira is, and what its clock said when we first asked.

    `url` is where people read it, which is not where a token with scopes does.
    """

    is_cloud: bool
    time: datetime
    url: str

    @property
    def root(self) -> str:
        return "/rest/api/3" if self.is_cloud else "/rest/api/2"


class JiraApi:
    def __init__(self, source: JiraSource, http: JiraClient) -> None:
        self._source = source
        self._http = http

    @cached_property
    def site(self) -> JiraSite:
        """The server, asked what it is at the first call."""
        about = self._first_contact()
        if not isinstance(about, dict) or not about.keys() & {"deploymentType", "versionNumbers"}:
            raise self.not_jira("no version")
        time = optional_moment(about.get("serverTime")) or self._http.server_time()
        url = self._source.url
        if "/ex/jira/" in url:
            url = str(about.get("baseUrl")).rstrip("/")
        return JiraSite(is_cloud=about.get("deploymentType") == "Cloud", time=time, url=url)

    def confirm_login(self) -> None:
        """Fails unless a configured token is in force. Without it, searches would just be empty."""
        if not self._source.api_key_env:
            return
        try:
            self.get("/myself")
        except HttpError as error:
            if error.status in (403, 404):
                raise self._http.token_refused() from None
            raise

    def get(self, route: str, query: Json | None = None, page: PageSize | None = None) -> Json:
        content = self._http.get(f"{self.site.root}{route}", query, page)
        if not isinstance(content, dict):
            raise self.not_jira("no JSON object")
        return content

    def ask(self, route: str, question: Json) -> Json:
        """The answer to a question that Jira takes only as a POST."""
        content = self._http.answer(f"{self.site.root}{route}", question=question).content
        if not isinstance(content, dict):
            raise self.not_jira("no JSON object")
        return content

    def entries(self, route: str) -> list[Json]:
        content = self._http.get(f"{self.site.root}{route}")
        if not is_list_of_objects(content):
            raise self.not_jira("no list")
        return content

    def unless_hidden(self, route: str, query: Json | None = None) -> Json | None:
        """The object at `route`; None if it does not exist or the caller may not see it."""
        try:
            return self.get(route, query)
        except LoginNeededError:
            return None
        except HttpError as error:
            if error.status == 404 or (error.status == 403 and error.content is not None):
                return None
            raise

    def search(self, route: str, query: Json, page: PageSize) -> Json:
        """A page of a search. An answer without `issues` is never taken for an empty page."""
        content = self.get(route, query, page)
        if not is_list_of_objects(content.get("issues")):
            raise self.not_jira("no list of issues")
        return content

    def not_jira(self, fault: str) -> HttpError:
        return HttpError(
            f"{self._source.url} answered with {fault}, which is not Jira's REST API. Check the "
            "source's url, which keeps the site's path, as in https://issues.apache.org/jira.",
            200,
        )

    def does_not_page(self, fault: str) -> HttpError:
        return HttpError(
            f"{self._source.url} did not give the whole search ({fault}). Run the pull again "
            "later: it resumes where it stopped.",
            is_passing=True,
        )

    def _first_contact(self) -> Any:
        try:
            return self._http.get("/rest/api/2/serverInfo")
        except HttpError as error:
            # Cloud answers 403 to an API token that comes without its email address.
            if error.status == 403 and error.content is not None and self._source.api_key_env:
                raise self._http.token_refused() from None
            raise


def _ran_anonymously(status: int, headers: Mapping[str, str]) -> bool:
    reason = headers.get("X-Seraph-LoginReason", "")
    if any(failure in reason for failure in FAILED_LOGINS):
        return True
    return status == 200 and headers.get("X-AUSERNAME") == "anonymous"


def _seconds_until_reset(headers: Mapping[str, str]) -> float:
    reset, now = optional_moment(headers.get("X-RateLimit-Reset")), header_time(headers.get("Date"))
    return max(0.0, (reset - now).total_seconds()) if reset and now else 0.0

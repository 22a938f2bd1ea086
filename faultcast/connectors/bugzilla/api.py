"""Single calls to Bugzilla's REST API: where it lives, how to log in, what its errors mean."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from faultcast.config.sources import BugzillaSource
from faultcast.connectors.http.client import HttpClient
from faultcast.connectors.http.credentials import Credentials, read_key
from faultcast.connectors.http.errors import HttpError, LoginNeededError, quoted
from faultcast.connectors.http.json_values import is_list_of_objects
from faultcast.connectors.http.pacing import PageSize
from faultcast.errors import FaultcastError

NO_SUCH_BUG, PRIVATE_BUG = 101, 102
BAD_KEY, LOGIN_REQUIRED, ANONYMOUS = 306, 410, 505
NO_SUCH_USER, USER_NOT_SHOWN = 51, 304


def error_code(error: HttpError) -> int | None:
    """Bugzilla's own number for an error, which version 5.1.1 sends as a string."""
    code = str(error.content.get("code")) if isinstance(error.content, dict) else ""
    return int(code) if code.isdecimal() else None


@dataclass(frozen=True)
class BugzillaSite:
    """Where a Bugzilla's API lies below its address, and the version that it reports."""

    root: str
    version: str

    @property
    def is_early_5_1(self) -> bool:
        """Whether it is 5.1 or 5.1.1, which fail on any search by a time parameter."""
        return re.match(r"5\.1(\.1)?(?![.\d])", self.version) is not None

    @property
    def key_style(self) -> str:
        """The way in which this version takes an API key."""
        if re.search(r"[.-]rh", self.version):
            return "bearer"
        # The header came with 5.1.2, but 5.2 continues 5.0. Mozilla's dated versions take it.
        if self.is_early_5_1 or re.match(r"5\.[02](\D|$)", self.version):
            return "query"
        return "header"


class BugzillaApi:
    def __init__(self, source: BugzillaSource, http: HttpClient) -> None:
        self._source = source
        self._http = http

    def get(
        self, route: str, query: Mapping[str, Any] | None = None, page: PageSize | None = None
    ) -> dict[str, Any]:
        return self._checked(f"{self.site.root}{route}", query, page)

    def entries(
        self, route: str, key: str, query: Mapping[str, Any], page: PageSize | None = None
    ) -> list[dict[str, Any]]:
        """The list under `key`. An answer without it is never taken for an empty list."""
        entries: Any = self.get(route, query, page).get(key)
        if not is_list_of_objects(entries):
            raise self._not_bugzilla(f"no list of {key}")
        if key == "bugs" and not all(isinstance(bug.get("id"), int) for bug in entries):
            raise self._not_bugzilla("a bug that has no id")
        return entries

    @cached_property
    def site(self) -> BugzillaSite:
        """The API, found and logged in to at the first call."""
        key = read_key(self._source.api_key_env) if self._source.api_key_env else None
        root = "/rest"
        try:
            about = self._checked(f"{root}/version")
        except HttpError as error:
            if error.status != 404:
                raise
            root = "/rest.cgi"  # a site without the rewrite rule
            about = self._checked(f"{root}/version")
        if "version" not in about:
            raise self._not_bugzilla("no version")
        site = BugzillaSite(root, str(about["version"]))
        if key:
            self._log_in(site, key)
        return site

    def _log_in(self, site: BugzillaSite, key: str) -> None:
        style: str = self._source.api_key_style
        if style == "auto":
            style = site.key_style
        credentials = {
            "query": Credentials(query={"Bugzilla_api_key": key}),
            "header": Credentials(headers={"X-BUGZILLA-API-KEY": key}),
            "bearer": Credentials(headers={"Authorization": f"Bearer {key}"}),
        }[style]
        self._http.credentials = lambda: credentials
        # A key sent the wrong way is ignored, and the private bugs are then silently left out.
        try:
            self._checked(f"{site.root}/user/1", {"include_fields": "id"})
        except HttpError as error:
            if error_code(error) not in (NO_SUCH_USER, USER_NOT_SHOWN):
                raise

    def _checked(
        self, path: str, query: Mapping[str, Any] | None = None, page: PageSize | None = None
    ) -> dict[str, Any]:
        try:
            content = self._http.get(path, query, page)
            if isinstance(content, dict) and content.get("error"):
                said = quoted(content.get("message") or content["error"])
                message = f"{self._source.url} failed ({said}). Tell its administrator."
                raise HttpError(message, 200, content)
        except HttpError as error:
            if error_code(error) in (BAD_KEY, LOGIN_REQUIRED, ANONYMOUS):
                raise self._login_problem(error_code(error)) from None
            raise
        if not isinstance(content, dict):
            raise self._not_bugzilla("no JSON object")
        return content

    def _login_problem(self, code: int | None) -> FaultcastError:
        site, variable = self._source.url, self._source.api_key_env
        if not variable:
            return LoginNeededError(
                f"{site} requires a login. Put an API key in an environment variable, and name "
                "that in the source's api_key_env (with `faultcast init`, --api-key-env)."
            )
        if code == BAD_KEY:
            return FaultcastError(
                f"{site} refused the API key in {variable}. Make a new one in its preferences."
            )
        return FaultcastError(
            f"{site} ignored the API key in {variable}. Set the source's api_key_style to the way "
            'this site takes it: "query", "header" or "bearer".'
        )

    def _not_bugzilla(self, fault: str) -> HttpError:
        return HttpError(
            f"{self._source.url} answered with {fault}, which is not Bugzilla's REST API. Check "
            "the source's url; Bugzilla before 5.0 needs `faultcast import`.",
            200,
        )

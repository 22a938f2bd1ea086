"""The ways a request fails, each in words that a user can act on."""

import json
import re
import ssl
from collections.abc import Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any

from requests.exceptions import ProxyError

from faultcast.connectors.http.credentials import REDACTOR
from faultcast.errors import FaultcastError

TRY_LATER = "Run the pull again later: it resumes where it stopped."
CHECK_URL = "Check the source's url and the network."
CHECK_PROXY = (
    "Check the environment variables https_proxy and http_proxy, which may hold a login as in "
    "http://USER:PASSWORD@HOST:PORT, or add the tracker's host to no_proxy."
)
CHECK_AUTHORITY = (
    "If it comes from a private certificate authority, set the environment variable "
    "REQUESTS_CA_BUNDLE to that authority's PEM file. Otherwise check the source's url."
)
BASIC_LOGIN = (
    "It asks for a user name and password. Put USER:PASSWORD in an environment variable, and name "
    "that in the source's basic_auth_env (with `faultcast init`, --basic-auth-env). If you have "
    "done so, it refused them."
)
WALL = (
    "Check the source's url. If the site is behind a login page or a bot wall, export the bugs "
    "in a browser and use `faultcast import`."
)


class HttpError(FaultcastError):
    """A request that failed. `status` is None if there was no answer; `content` is its JSON.

    `is_passing` says that a later try may work, and `is_overload` that a smaller page may.
    `retry_after` is the wait that the server asked for, in seconds.
    """

    def __init__(
        self,
        message: str,
        status: int | None = None,
        content: Any = None,
        *,
        is_passing: bool = False,
        is_overload: bool = False,
        retry_after: float = 0.0,
    ) -> None:
        super().__init__(REDACTOR.redact(message))
        self.status = status
        self.content = content
        self.is_passing = is_passing
        self.is_overload = is_overload
        self.retry_after = retry_after

    @property
    def cause(self) -> str:
        """The first sentence, without the remedy."""
        first, bracket, _ = str(self).rpartition("). ")
        return f"{first})" if bracket else str(self).split(". ")[0]


class MovedToHttpsError(HttpError):
    """The site answers at `url`, which differs from the configured one only in being https."""

    def __init__(self, site: str, url: str) -> None:
        super().__init__(f'{site} redirects to https. Set the source\'s url = "{url}".')
        self.url = url


class LoginNeededError(FaultcastError):
    """The tracker shows nothing, or not this product, to a caller who has not logged in."""


def quoted(text: object) -> str:
    """Someone else's words, made one short line that is safe for a terminal."""
    printable = "".join(c if c.isprintable() else " " for c in REDACTOR.redact(str(text)))
    return " ".join(printable.split())[:200].rstrip(".")


def no_answer(site: str, error: BaseException) -> HttpError:
    """The error for a request that got no answer at all."""
    is_proxy_failure = isinstance(error, ProxyError)
    # The innermost cause says it best ("Connection refused"), and does not quote the address.
    while cause := error.__cause__ or error.__context__:
        error = cause
    reason = quoted(getattr(error, "strerror", None) or error)
    is_bad_bundle = isinstance(error, ssl.SSLError) and getattr(error, "library", "") == "X509"
    if is_bad_bundle or isinstance(error, ssl.SSLCertVerificationError):
        reason = quoted(getattr(error, "verify_message", None) or reason)
        return HttpError(f"Cannot trust the certificate of {site} ({reason}). {CHECK_AUTHORITY}")
    if is_proxy_failure:
        is_login_refused = "407" in reason
        message = f"Cannot reach {site} through the proxy ({reason}). {CHECK_PROXY}"
        return HttpError(message, is_passing=not is_login_refused)
    if isinstance(error, TimeoutError):
        message = f"{site} did not answer in time. {TRY_LATER} Or raise timeout_seconds."
        return HttpError(message, is_passing=True, is_overload=True)
    return HttpError(f"Cannot reach {site} ({reason}). {CHECK_URL}", is_passing=True)


def parsed(site: str, status: int, headers: Mapping[str, str], body: bytes) -> Any:
    """The JSON of a good answer; any other answer is raised."""
    text = body.decode("utf-8-sig", errors="replace")
    is_html = text.lstrip().startswith("<")
    try:
        # Not strict: servers have been seen to leave control characters unescaped.
        content = json.loads(text, strict=False)
    except (ValueError, RecursionError):
        content = None
    if status == 200 and content is not None:
        return content

    if isinstance(content, dict):
        said = quoted(_explanation(content) or text)
    elif is_html:
        title = re.search(r"<title>([^<]*)", text[:5000], re.IGNORECASE)
        said = "a web page where JSON was due" + (f": {quoted(title[1])}" if title else "")
    else:
        said = "broken JSON" if status == 200 else quoted(text) or "no explanation"
    is_passing = status in (408, 429) or status >= 500 or (status == 200 and not is_html)
    if is_passing:
        remedy = TRY_LATER
    elif status == 407:
        remedy = CHECK_PROXY
    elif status == 401 and asks_for_basic_login(headers):
        remedy = BASIC_LOGIN
    elif is_html:
        remedy = WALL
    else:
        remedy = "Check the source's settings."
    raise HttpError(
        f"{site} answered HTTP {status} ({said}). {remedy}",
        status,
        content,
        is_passing=is_passing,
        is_overload=status in (502, 503, 504),
        retry_after=retry_after(headers),
    )


def asks_for_basic_login(headers: Mapping[str, str]) -> bool:
    return headers.get("WWW-Authenticate", "").lower().startswith("basic")


def _explanation(content: Mapping[str, Any]) -> Any:
    """What an error's JSON says, under any of the keys that trackers use for it."""
    listed = content.get("errorMessages")
    if isinstance(listed, list) and listed:
        return listed[0]
    return content.get("message") or content.get("error")


def header_time(text: str | None) -> datetime | None:
    """A header's date in UTC without a zone; None if it is no date."""
    try:
        moment = parsedate_to_datetime(text or "")
    except ValueError:
        return None
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment


def retry_after(headers: Mapping[str, str]) -> float:
    """The seconds that a Retry-After header asks for, as a number or as a date; 0 without one."""
    text = headers.get("Retry-After", "").strip()
    if text.isdecimal():
        return float(text)
    then, now = header_time(text), header_time(headers.get("Date"))
    return max(0.0, (then - now).total_seconds()) if then and now else 0.0

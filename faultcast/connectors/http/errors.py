"""The ways a request fails, each in words that a user can act on."""

import json
import re
from collections.abc import Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any

from faultcast.connectors.http.credentials import REDACTOR
from faultcast.errors import FaultcastError

TRY_LATER = "Run the pull again later: it resumes where it stopped."
CHECK_URL = "Check the source's url and the network."
WALL = (
    "Check the source's url. If the site is behind a login page or a bot wall, export the bugs "
    "in a browser and use `faultcast import`."
)


class HttpError(FaultcastError):
    """A request that failed. `status` is None if there was no answer; `content` is its JSON."""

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


def quoted(text: object) -> str:
    """Someone else's words, made one short line that is safe for a terminal."""
    printable = "".join(c if c.isprintable() else " " for c in REDACTOR.redact(str(text)))
    return " ".join(printable.split())[:200].rstrip(".")


def no_answer(site: str, error: BaseException) -> HttpError:
    # The innermost cause says it best ("Connection refused"), and does not quote the address.
    while cause := error.__cause__ or error.__context__:
        error = cause
    if isinstance(error, TimeoutError):
        message = f"{site} did not answer in time. {TRY_LATER} Or raise timeout_seconds."
        return HttpError(message, is_passing=True, is_overload=True)
    reason = quoted(getattr(error, "strerror", None) or error)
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
        said = quoted(content.get("message") or content.get("error") or text)
    elif is_html:
        title = re.search(r"<title>([^<]*)", text[:5000], re.IGNORECASE)
        said = "a web page where JSON was due" + (f": {quoted(title[1])}" if title else "")
    else:
        said = "broken JSON" if status == 200 else quoted(text) or "no explanation"
    is_passing = status in (408, 429) or status >= 500 or (status == 200 and not is_html)
    remedy = TRY_LATER if is_passing else WALL if is_html else "Check the source's settings."
    raise HttpError(
        f"{site} answered HTTP {status} ({said}). {remedy}",
        status,
        content,
        is_passing=is_passing,
        is_overload=status in (502, 503, 504),
        retry_after=_retry_after(headers),
    )


def header_time(text: str | None) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text or "")
    except ValueError:
        return None
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment


def _retry_after(headers: Mapping[str, str]) -> float:
    text = headers.get("Retry-After", "").strip()
    if text.isdecimal():
        return float(text)
    then, now = header_time(text), header_time(headers.get("Date"))
    return (then - now).total_seconds() if then and now else 0.0

"""Works out, from an address as a user would paste it, which tracker is there."""

import re
from collections.abc import Sequence
from contextlib import closing
from urllib.parse import urlsplit

from pydantic import ValidationError

from faultcast.config.sources import BugzillaSource, LaunchpadSource, TrackerSource
from faultcast.connectors.http.client import HttpClient
from faultcast.connectors.http.errors import HttpError
from faultcast.connectors.trackers import connect
from faultcast.errors import FaultcastError

LAUNCHPAD_WEB_HOSTS = ("launchpad.net", "www.launchpad.net", "bugs.launchpad.net")


def detect_source(
    address: str, products: Sequence[str], api_key_env: str | None = None
) -> TrackerSource:
    """A source that is known to work, with its products spelt as the tracker spells them."""
    source = likely_source(address, products, api_key_env)
    try:
        return _confirmed(source)
    except HttpError as error:
        if error.status != 404:
            raise
    launchpad = likely_source(f"{source.url}/devel", products, api_key_env)
    if not _is_launchpad(launchpad):
        raise FaultcastError(
            f"Found neither Bugzilla's REST API nor Launchpad's at {source.url}. Give the address "
            "of the tracker's front page. For other trackers, and Bugzilla before 5.0, export the "
            "bugs and use `faultcast import`."
        )
    return _confirmed(launchpad)


def likely_source(
    address: str, products: Sequence[str], api_key_env: str | None = None
) -> TrackerSource:
    """The source that the address suggests. Makes no request."""
    settings = {"products": products, "api_key_env": api_key_env}
    try:
        parts = urlsplit(address.strip() if "://" in address else f"https://{address.strip()}")
        if parts.hostname in LAUNCHPAD_WEB_HOSTS:
            return LaunchpadSource.model_validate(settings)
        site = f"{parts.scheme}://{parts.netloc}"
        if api := re.match(r"/(devel|1\.0)(?=/|$)", parts.path):
            return LaunchpadSource.model_validate(settings | {"url": site + api[0]})
        base = re.sub(r"/(rest|[^/]+\.cgi)(/.*)?$", "", parts.path)
        return BugzillaSource.model_validate(settings | {"url": site + base})
    except ValidationError as error:
        problem = error.errors()[0]
        remedy = problem["msg"].removeprefix("Value error, ")
        raise FaultcastError(f"Cannot use this {problem['loc'][0]}: {remedy}.") from None
    except ValueError:
        raise FaultcastError("Give an address such as https://bugzilla.example.org.") from None


def _confirmed(source: TrackerSource) -> TrackerSource:
    with connect(source) as tracker:
        products = tuple(dict.fromkeys(map(tracker.product, source.products)))
    return source.model_copy(update={"products": products})


def _is_launchpad(source: TrackerSource) -> bool:
    with closing(HttpClient(source)) as http:
        try:
            root = http.get("/")
        except HttpError:
            return False
    return isinstance(root, dict) and "resource_type_link" in root

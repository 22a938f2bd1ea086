"""Works out, from an address as a user would paste it, which tracker and product are there."""

import os
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import cast

from pydantic import TypeAdapter, ValidationError

from faultcast.config.sources import GITHUB_API, Source, TrackerSource
from faultcast.connectors.addresses import Guess, guesses
from faultcast.connectors.http.client import HttpClient
from faultcast.connectors.http.errors import HttpError, LoginNeededError, MovedToHttpsError
from faultcast.connectors.trackers import connect
from faultcast.errors import FaultcastError

# A source needs a product before one is known. This one suits every kind.
PLACEHOLDER_PRODUCT = "owner/name"
# What a site answers to a path that it does not know: an error, or a web page.
NOT_HERE = (200, 400, 404, 406, 410)


@dataclass(frozen=True)
class TrackerKind:
    """How a kind of tracker is recognised, and what `init` says about it.

    One of the `probes` answers with an object that has one of the `marks` as a key. A server that
    wants a login first is told by the `refusal_marks` in its error.
    """

    title: str
    product: str
    variable: str
    token: str
    probes: tuple[str, ...]
    marks: tuple[str, ...]
    refusal_marks: tuple[str, ...] = ()


KINDS = {
    "bugzilla": TrackerKind(
        title="Bugzilla",
        product="NAME",
        variable="BUGZILLA_API_KEY",
        token="an API key from the site's preferences",
        probes=("/rest/version", "/rest.cgi/version"),
        marks=("version",),
    ),
    "github": TrackerKind(
        title="GitHub",
        product="OWNER/REPO",
        variable="GITHUB_TOKEN",
        token="a personal access token that may read the repository's issues and contents",
        probes=("/repos/{product}",),
        marks=("full_name",),
        refusal_marks=("documentation_url",),
    ),
    "jira": TrackerKind(
        title="Jira",
        product="KEY",
        variable="JIRA_TOKEN",
        token="EMAIL:API_TOKEN for Jira Cloud, or a personal access token for Data Center",
        probes=("/rest/api/2/serverInfo",),
        marks=("deploymentType", "versionNumbers"),
        refusal_marks=("errorMessages", "status-code"),
    ),
    "launchpad": TrackerKind(
        title="Launchpad",
        product="NAME",
        variable="LAUNCHPAD_TOKEN",
        token="an OAuth token, as CONSUMER_KEY:TOKEN:SECRET",
        probes=("/",),
        marks=("resource_type_link",),
    ),
}


@dataclass(frozen=True)
class Found:
    """A source to configure. With `awaits_token` its products are hidden until a token is set."""

    source: TrackerSource
    awaits_token: bool = False


class _Sign(Enum):
    ANSWERS = auto()
    REFUSES = auto()


def detect_source(
    address: str,
    products: Sequence[str] = (),
    api_key_env: str | None = None,
    basic_auth_env: str | None = None,
) -> Found:
    """The source at an address, with its products spelt as the tracker spells them.

    `products` replace those that the address names.
    """
    candidates = guesses(address)
    try:
        return _detect(candidates, products, api_key_env, basic_auth_env)
    except MovedToHttpsError as moved:
        secure = [_at_origin(guess, moved.url) for guess in candidates]
    return _detect(secure, products, api_key_env, basic_auth_env)


def _detect(
    candidates: list[Guess],
    products: Sequence[str],
    api_key_env: str | None,
    basic_auth_env: str | None,
) -> Found:
    if products:
        candidates = [replace(guess, products=tuple(products)) for guess in candidates]
    guess = candidates[0] if len(candidates) == 1 else _identified(candidates, basic_auth_env)
    kind = KINDS[guess.kind]
    # The customary variable is taken up unasked only where it is known to belong.
    if api_key_env is None and guess.url == GITHUB_API and os.environ.get(kind.variable):
        api_key_env = kind.variable
    source = _source(guess, api_key_env=api_key_env, basic_auth_env=basic_auth_env)
    try:
        return Found(_confirmed(source, guess))
    except LoginNeededError:
        # A name that was typed may be mistyped. One in a pasted address was there in the browser.
        if products or not guess.products:
            raise
    return Found(source.model_copy(update={"api_key_env": kind.variable}), awaits_token=True)


def _confirmed(source: TrackerSource, guess: Guess) -> TrackerSource:
    """The source with the tracker's spelling of each product, which also shows that it works."""
    kind = KINDS[guess.kind]
    with connect(source) as tracker:
        names = list(guess.products)
        if not names and guess.bug_id:
            names = list(tracker.locate("", [(guess.bug_id, "")]).values())
        if not names:
            raise FaultcastError(
                f"This is {kind.title} at {source.url}, but the address leads to no product that "
                "can be seen. Paste the address of one of its bugs, or add "
                f"--product {kind.product}."
            )
        products = tuple(dict.fromkeys(map(tracker.product, names)))
    return source.model_copy(update={"products": products})


def _identified(candidates: list[Guess], basic_auth_env: str | None) -> Guess:
    """The first guess whose API answers, or else the first whose API refuses in its own words."""
    refusing: list[Guess] = []
    obstacles: list[HttpError] = []
    for guess in candidates:
        try:
            sign = _probe(guess, basic_auth_env)
        except HttpError as error:
            is_unreachable = error.status is None and error.is_passing
            if is_unreachable or isinstance(error, MovedToHttpsError):
                raise
            obstacles.append(error)
            continue
        if sign is _Sign.ANSWERS:
            return guess
        if sign is _Sign.REFUSES:
            refusing.append(guess)
    if refusing:
        return refusing[0]
    if obstacles:
        raise obstacles[0]
    raise FaultcastError(
        f"Found no API of Bugzilla, GitHub, Jira or Launchpad at {_origin(candidates[0].url)}. "
        "Paste the address of one of its bugs. For other trackers, and Bugzilla before 5.0, "
        "export the bugs and use `faultcast run FILE`."
    )


def _probe(guess: Guess, basic_auth_env: str | None) -> _Sign | None:
    """Asks without the token, which is not to go anywhere before it is known what is there."""
    kind = KINDS[guess.kind]
    is_repository = bool(guess.products) and guess.products[0].count("/") == 1
    product = guess.products[0] if is_repository else PLACEHOLDER_PRODUCT
    source = _source(replace(guess, products=()), basic_auth_env=basic_auth_env, retries=1)
    with closing(HttpClient(source)) as http:
        for path in kind.probes:
            try:
                content = http.get(path.format(product=product))
            except HttpError as error:
                if _has_any_key(error.content, kind.refusal_marks):
                    return _Sign.REFUSES
                if error.status in NOT_HERE:
                    continue
                raise
            if _has_any_key(content, kind.marks):
                return _Sign.ANSWERS
    return None


def _has_any_key(content: object, keys: Sequence[str]) -> bool:
    return isinstance(content, dict) and any(key in content for key in keys)


def _source(guess: Guess, **settings: object) -> TrackerSource:
    products = guess.products or (PLACEHOLDER_PRODUCT,)
    table = {"kind": guess.kind, "url": guess.url, "products": products} | settings
    try:
        return cast(TrackerSource, TypeAdapter(Source).validate_python(table))
    except ValidationError as error:
        problem = error.errors()[0]
        _, setting, *_ = problem["loc"]
        remedy = problem["msg"].removeprefix("Value error, ")
        raise FaultcastError(f"Cannot use this {setting}: {remedy}.") from None


def _origin(url: str) -> str:
    """The scheme, host and port."""
    return "/".join(url.split("/")[:3])


def _at_origin(guess: Guess, url: str) -> Guess:
    return replace(guess, url=_origin(url) + guess.url.removeprefix(_origin(guess.url)))

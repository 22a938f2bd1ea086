"""Pages through a search in the order of its keys: Cloud by token, Data Center by the last key.

Neither uses an offset, which skips an issue whenever an earlier one leaves the search, and which
Data Center refuses past 10,000. A cursor is the next key's number; Cloud's also holds the token.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from faultcast.connectors.http.errors import HttpError, quoted
from faultcast.connectors.http.json_values import Json, text, texts
from faultcast.connectors.http.pacing import PageSize
from faultcast.connectors.jira.api import JiraApi
from faultcast.connectors.jira.jql import Query

MOST_RESTARTS = 2
MOST_TRIES_OF_A_KEY = 3
MOST_STRAYS = 10


@dataclass(frozen=True)
class SearchPage:
    """Issues that no earlier page had. The last page, and no other, has no cursor."""

    issues: list[Json]
    cursor: str | None


def cloud_pages(
    api: JiraApi, query: Query, size: PageSize, cursor: str | None
) -> Iterator[SearchPage]:
    """Follows Cloud's tokens. A short or empty page is not the end; only a missing token is.

    A token expires after a week, and edits can make one come round again. Either way the walk
    starts again from the top, and passes over what it has delivered.
    """
    position, _, token = (cursor or "1").partition(" ")
    highest = int(position) - 1
    delivered: set[str] = set()
    used_tokens: set[str] = set()
    restarts = 0
    while True:
        answer = None if token in used_tokens else _cloud_page(api, query, size, token)
        if answer is None:
            restarts += 1
            if restarts > MOST_RESTARTS:
                raise api.does_not_page("its page tokens are refused, or go round in a circle")
            token, used_tokens = "", set()
            continue
        used_tokens.add(token)
        numbered = _by_number(api, query, answer["issues"])
        highest = max([highest, *numbered])
        fresh = [issue for issue in numbered.values() if issue["key"] not in delivered]
        delivered.update(issue["key"] for issue in fresh)
        token = text(answer.get("nextPageToken")) or ""
        if not token and answer.get("isLast") is False:
            raise api.does_not_page("a page that is not the last has no token")
        if not token or answer.get("isLast"):
            yield SearchPage(fresh, None)
            return
        yield SearchPage(fresh, f"{highest + 1} {token}")


def data_center_pages(
    api: JiraApi, query: Query, size: PageSize, cursor: str | None
) -> Iterator[SearchPage]:
    """Asks each time for the issues after a key, the anchor, which is the last key received.

    Jira looks the anchor up. If it was deleted or moved meanwhile the search is refused, and if
    it was hidden the search is empty. So an empty page is not taken for the end: the anchor steps
    back, twice as far each time, until a page comes.
    """
    highest = anchor = int(cursor or "1") - 1
    step = 1
    failures: Counter[int] = Counter()
    while True:
        answer = _data_center_page(api, query, size, anchor)
        numbered = _by_number(api, query, answer["issues"]) if answer else {}
        if answer is None or (anchor and not numbered):
            failures[anchor] += 1
            if failures[anchor] < MOST_TRIES_OF_A_KEY:
                anchor, step = max(0, anchor - step), 2 * step
                continue
            # Earlier pages keep ending at this key, so it exists and can be seen.
            if answer is None:
                raise api.does_not_page(f"it refuses to go on from {query.project}-{anchor}")
            yield SearchPage([], None)
            return
        numbers = list(numbered)
        if numbers != sorted(numbers) or (numbers and numbers[0] <= anchor):
            raise api.does_not_page("a page was out of order or did not advance")
        fresh = [issue for number, issue in numbered.items() if number > highest]
        total = answer.get("total")
        if not numbers or (isinstance(total, int) and total <= len(answer["issues"])):
            yield SearchPage(fresh, None)
            return
        anchor, step = numbers[-1], 1
        highest = max(highest, anchor)
        yield SearchPage(fresh, str(highest + 1))


def _cloud_page(api: JiraApi, query: Query, size: PageSize, token: str) -> Json | None:
    """The page at a token, or the first without one; None if the token is refused."""
    parameters = {"jql": query.jql(), "fields": ",".join(query.fields)}
    if token:
        parameters["nextPageToken"] = token
    try:
        answer = api.search("/search/jql", parameters, size)
    except HttpError as error:
        if token and error.status == 400:
            return None
        raise
    for warning in texts(answer.get("warnings")):
        if any(word in warning.lower() for word in ("truncat", "limit")):
            raise api.does_not_page(quoted(warning))
    return answer


def _data_center_page(api: JiraApi, query: Query, size: PageSize, anchor: int) -> Json | None:
    """The page after an anchor, or the first if that is 0; None if the anchor is refused."""
    parameters = {"jql": query.jql(anchor), "startAt": 0, "fields": ",".join(query.fields)}
    try:
        return api.search("/search", parameters, size)
    except HttpError as error:
        if anchor and error.status == 400:
            return None
        raise


def _by_number(api: JiraApi, query: Query, issues: list[Json]) -> dict[int, Json]:
    """The issues by their key's number, without strays.

    A stray has just moved to another project, and the search's index has not caught up.
    """
    numbers = [query.number_of(issue.get("key")) for issue in issues]
    if None in numbers and any("key" not in issue for issue in issues):
        raise api.not_jira("an issue that has no key")
    if len(numbers) >= MOST_STRAYS and set(numbers) == {None}:
        raise api.does_not_page(f"a page of {query.project} held only other projects' issues")
    pairs = zip(numbers, issues, strict=True)
    return {number: issue for number, issue in pairs if number is not None}

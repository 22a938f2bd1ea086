"""A repository's list of issue events, newest first, as changes of status and milestone."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import NamedTuple
from urllib.parse import parse_qsl

from faultcast.connectors.github.api import GitHubApi, ListingPage
from faultcast.connectors.github.records import is_pull_request
from faultcast.connectors.http.errors import HttpError
from faultcast.connectors.http.json_values import Json, member, optional_moment, text
from faultcast.connectors.records import BugChange, as_moves
from faultcast.connectors.tracker import EventPage

MOST_EVENTS = 30_000  # the list ends here, and does not say that there are more


class _Event(NamedTuple):
    when: datetime
    entry: Json
    link: str  # of the page that it came on


def event_pages(
    api: GitHubApi, path: str, page_size: int, since: datetime, cursor: str | None
) -> Iterator[EventPage]:
    """The changes back to `since`. A cursor is the time that was reached, and a page's link.

    The events of a page's oldest second wait for the next page, which may have more of them. New
    events push all others down the list, so a page can repeat events but never skip one.
    """
    position, _, link = (cursor or "").partition(" ")
    reached = start = datetime.fromisoformat(position) if position else datetime.max
    waiting: list[_Event] = []
    seen: set[str] = set()
    try:
        for page in api.pages(link or f"{path}?per_page={page_size}"):
            for entry in page.entries:
                when = optional_moment(entry.get("created_at"))
                if when and when <= start and str(entry.get("id")) not in seen:
                    seen.add(str(entry.get("id")))
                    waiting.append(_Event(when, entry, page.link))
            reached = waiting[-1].when if waiting else reached
            whole = [event for event in waiting if event.when != reached]
            if page.following is None and not _is_at_the_limit(page):
                yield EventPage(_changes(waiting), None)
                return
            if reached < since or page.following is None:
                yield EventPage(_changes(whole), reached, is_cut_short=reached >= since)
                return
            waiting = [event for event in waiting if event.when == reached]
            if waiting:
                link = waiting[0].link
                yield EventPage(_changes(whole), reached, f"{reached.isoformat()} {link}")
    except HttpError as error:
        if error.status != 422 or reached == datetime.max:  # 422 is its other way to end a list
            raise
        yield EventPage([], reached, is_cut_short=True)


def _is_at_the_limit(page: ListingPage) -> bool:
    query = dict(parse_qsl(page.link.partition("?")[2]))
    number, size = query.get("page", "1"), query.get("per_page", "")
    if not (number.isdecimal() and size.isdecimal()):
        return False
    return (int(number) - 1) * int(size) + len(page.entries) >= MOST_EVENTS


def _changes(newest_first: Iterable[_Event]) -> list[BugChange]:
    by_issue: dict[str, list[BugChange]] = defaultdict(list)
    for when, event, _ in reversed(list(newest_first)):
        issue = event.get("issue")
        if isinstance(issue, dict) and not is_pull_request(issue):
            number = str(issue.get("number"))
            by_issue[number] += [BugChange(number, when, *each) for each in _meaning(event, issue)]
    return [change for changes in by_issue.values() for change in as_moves(changes)]


def _meaning(event: Json, issue: Json) -> list[tuple[str, str | None, str | None]]:
    match event.get("event"):
        case "milestoned":
            return [("target", None, member(event.get("milestone"), "title"))]
        case "demilestoned":
            return [("target", member(event.get("milestone"), "title"), None)]
        case "closed":
            is_last = issue.get("closed_at") == event["created_at"]
            reason = text(
                event.get("state_reason") or (issue.get("state_reason") if is_last else "")
            )
            closing = ("status", "open", "closed")
            return [closing, ("resolution", None, reason)] if reason else [closing]
        case "reopened":  # it does not say why the issue had been closed
            return [("status", "closed", "open"), ("resolution", None, None)]
    return []

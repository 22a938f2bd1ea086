"""GitHub: lists all issues oldest first, and leaves it to the vocabulary to say which are faults.

Asking only for the label `bug` would be quicker, but would never show that it had been removed.
"""

import logging
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime, timedelta
from urllib.parse import quote

from faultcast.config.sources import GitHubSource
from faultcast.connectors.github.api import (
    HOW_TO_LOG_IN,
    GitHubApi,
    GitHubClient,
    ListingPage,
    resized,
)
from faultcast.connectors.github.events import event_pages
from faultcast.connectors.github.records import (
    MOVED,
    Repository,
    is_pull_request,
    issue_record,
    leads_to_a_discussion,
    may_be_converted,
)
from faultcast.connectors.github.releases import published_on, shipped
from faultcast.connectors.github.versions import HeadingTally, VersionReader
from faultcast.connectors.http.errors import HttpError, LoginNeededError, quoted
from faultcast.connectors.http.json_values import Json, member, optional_moment, text
from faultcast.connectors.records import BugRecord
from faultcast.connectors.tracker import Batch, EventPage, RecordKey, ReleaseField, Search, Tracker
from faultcast.errors import FaultcastError

log = logging.getLogger(__name__)

TICK = timedelta(seconds=1)  # `since` means "after"
LARGEST_PAGE = 100


class GitHub(Tracker):
    ordered_by = "opened_at"
    history_by = "event"
    located_at_once = 1  # each costs a request

    def __init__(self, source: GitHubSource) -> None:
        self.http = GitHubClient(source)
        self._source = source
        self._api = GitHubApi(source, self.http)
        self._repositories: dict[str, Repository] = {}
        self._tags: dict[str, list[str]] = {}
        self._whole_listings: dict[str, list[BugRecord]] = {}

    def product(self, name: str) -> str:
        """The repository's name. If it was renamed, the old one, under which its history lies."""
        about = self._api.unless_gone(f"/repos/{quote(name)}")
        if about is None:
            raise self._no_repository(name)
        current_name = text(about.get("full_name"))
        if not (current_name and isinstance(about.get("id"), int)):
            raise self._api.not_github("a repository that has no name or id")
        if about.get("has_issues") is False:
            raise FaultcastError(
                f"{name} has its issues turned off, so its bugs are kept elsewhere. Name that "
                "tracker, or the repository that this one is a fork of."
            )
        product = current_name if current_name.lower() == name.lower() else name
        if product != current_name:
            log.info("%s is now %s. Its bugs stay under the old name.", name, quoted(current_name))
        has_discussions = about.get("has_discussions") is True
        self._repositories[product] = Repository(
            about["id"], current_name, product, has_discussions
        )
        return product

    def name_held(self, product: str, held: Mapping[str, str]) -> str:
        """A repository keeps its id when it is renamed, or moves to another owner."""
        repository = self._repositories[product]
        name = held.get(str(repository.id), product)
        taken_by = self._repositories.get(name, repository)
        if name == product or taken_by.id != repository.id:  # a new repository has the old name
            return product
        log.info("%s was %s. Its bugs stay under the old name.", product, quoted(name))
        del self._repositories[product]
        self._repositories[name] = replace(repository, product=name)
        return name

    def labels(self, product: str, label: ReleaseField) -> list[str]:
        found = {_label_of(bug, label) for bug in self._whole_listing(product)}
        return sorted(name for name in found if name)

    def release_dates(
        self, product: str, known: Mapping[str, date] | None = None
    ) -> dict[str, date]:
        """The day on which each release was published, by its tag.

        The newest come first, so the listing is left once it is back among the known ones.
        """
        dates = dict(known or {})
        newest_known = max(dates.values(), default=date.min)
        path = f"{self._path(product)}/releases"
        releases: list[Json] = []
        try:
            for page in self._api.pages(path, {"per_page": LARGEST_PAGE}):
                releases += page.entries
                days = [day for release in page.entries if (day := published_on(release))]
                if days and days[-1] <= newest_known:
                    break
        except HttpError as error:
            # 422 is where GitHub stops a long listing, and the others a token's lack of rights.
            if error.status not in (403, 404, 422):
                raise
            count = len(shipped(releases, dates))
            log.warning("%s: only %d release dates are known. %s.", product, count, error.cause)
        dates = shipped(releases, dates)
        self._tags[product] = list(dates)
        return dates

    def due_dates(self, product: str) -> dict[str, date]:
        query = {"state": "open", "per_page": LARGEST_PAGE}
        return {
            title: due.date()
            for page in self._api.pages(f"{self._path(product)}/milestones", query)
            for milestone in page.entries
            if (title := text(milestone.get("title")))
            and (due := optional_moment(milestone.get("due_on")))
        }

    def events(self, product: str, since: datetime, cursor: str | None) -> Iterator[EventPage]:
        path = f"{self._path(product)}/issues/events"
        return event_pages(self._api, path, self._source.page_size, since, cursor)

    def pull(self, search: Search, cursor: str | None = None) -> Iterator[Batch]:
        if search.label:
            label, name = search.label
            listed = filter(search.spans, self._whole_listing(search.product))
            yield Batch([bug for bug in listed if _label_of(bug, label) == name])
            return
        position, link, first_number = [*(cursor or "").split(" "), "", ""][:3]
        reached = datetime.fromisoformat(position) if position else datetime.min
        unread_headings = HeadingTally()
        repository = self._repositories[search.product]
        reader = VersionReader(repository.name, self._source, self._tags.get(search.product, ()))
        for page in self._issue_pages(search, link):
            records: list[BugRecord] = []
            for issue in _issues_from(first_number, page):
                record = self._record(repository, issue, reader)
                unread_headings.add(text(issue.get("body")) or "", record.version)
                if not search.spans(record):
                    continue
                if repository.has_discussions and may_be_converted(issue, record):
                    # A page of these may take more than an hour's requests, so it resumes within.
                    reached = max(reached, record.opened_at)
                    yield Batch(records, f"{reached.isoformat()} {page.link} {record.bug_id}")
                    records = []
                    if self._was_converted(record):
                        record = replace(record, resolution=MOVED)
                records.append(record)
            first_number = ""
            if page.entries:
                last_opened_at = optional_moment(page.entries[-1].get("created_at"))
                reached = max(reached, last_opened_at or reached)
            if page.following is None or reached >= (search.opened_before or datetime.max):
                if not search.changed_since:
                    unread_headings.advise(search.product)
                yield Batch(records)
                return
            yield Batch(records, f"{reached.isoformat()} {page.following}")

    def locate(self, product: str, keys: Collection[RecordKey]) -> dict[RecordKey, str]:
        """Asks for each issue. One that was transferred answers from its new repository."""
        products = {known.name.lower(): name for name, known in self._repositories.items()}
        homes = {}
        for key in sorted(keys):
            number, repository_id = key
            if repository_id not in ("", str(self._repositories[product].id)):
                continue  # of an earlier repository whose name this one has taken
            issue = self._api.unless_gone(f"{self._path(product)}/issues/{quote(number, safe='')}")
            if issue is None:
                continue
            home = (member(issue, "repository_url") or "").partition("/repos/")[2] or product
            home = products.get(home.lower(), home)
            if leads_to_a_discussion(issue):
                home = f"the discussions of {home}"
            has_come_back_renumbered = home == product and str(issue.get("number")) != number
            if not has_come_back_renumbered:
                homes[key] = home
        return homes

    def _issue_pages(self, search: Search, link: str) -> Iterator[ListingPage]:
        """The pages of the repository's issues.

        From the link that an earlier pull stopped at, or from the top if that is refused.
        """
        if link:
            pages = self._api.pages(resized(link, self._source.page_size))
            try:
                first = next(pages)
            except HttpError as error:
                if error.status not in (400, 404, 422):
                    raise
            else:
                yield first
                yield from pages
                return
        query: Json = {"state": "all", "sort": "created", "direction": "asc"}
        query["per_page"] = self._source.page_size
        # There is no filter on the time of opening, but what was opened since was changed since.
        starts = [start for start in (search.changed_since, search.opened_from) if start]
        if starts:
            query["since"] = f"{max(starts) - TICK:%Y-%m-%dT%H:%M:%SZ}"
        yield from self._api.pages(f"{self._path(search.product)}/issues", query)

    def _whole_listing(self, product: str) -> list[BugRecord]:
        """Every issue, read once. The server cannot search by a version that a form gives."""
        if product not in self._whole_listings:
            batches = self.pull(Search(product))
            self._whole_listings[product] = [bug for batch in batches for bug in batch.records]
        return self._whole_listings[product]

    def _was_converted(self, bug: BugRecord) -> bool:
        """Whether the issue became a discussion, which a listing does not show."""
        path = f"{self._path(bug.product)}/issues/{bug.bug_id}/events"
        try:
            pages = self._api.pages(path, {"per_page": LARGEST_PAGE})
            events = (event.get("event") for page in pages for event in page.entries)
            return "converted_to_discussion" in events
        except HttpError as error:
            if error.status not in (404, 410):
                raise
            return False

    def _record(self, repository: Repository, issue: Json, reader: VersionReader) -> BugRecord:
        try:
            return issue_record(repository, issue, reader)
        except ValueError as error:
            raise self._api.not_github(quoted(error)) from None

    def _path(self, product: str) -> str:
        return f"/repos/{quote(self._repositories[product].name)}"

    def _no_repository(self, name: str) -> FaultcastError:
        site, variable = self._source.url, self._source.api_key_env
        if variable:
            return FaultcastError(
                f"{site} has no repository {name!r} that the token in {variable} may see. Check "
                "its spelling, and that the token was given access to it."
            )
        return LoginNeededError(
            f"{site} has no repository {name!r} that is public. Check its spelling. If it is "
            f"private: {HOW_TO_LOG_IN}"
        )


def _label_of(bug: BugRecord, label: ReleaseField) -> str | None:
    return bug.version if label == "version" else bug.milestone


def _issues_from(number: str, page: ListingPage) -> list[Json]:
    """The page's issues, from the one of this number on if it is among them."""
    issues = [entry for entry in page.entries if not is_pull_request(entry)]
    numbers = [str(issue.get("number")) for issue in issues]
    return issues[numbers.index(number) :] if number in numbers else issues

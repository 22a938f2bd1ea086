"""GitHub: lists all issues oldest first, and leaves it to the vocabulary to say which are faults.

Asking only for the label `bug` would be quicker, but would never show that it had been removed.
"""

import logging
from collections.abc import Collection, Iterator, Mapping
from datetime import date, datetime, timedelta
from urllib.parse import quote

from faultcast.config.sources import GitHubSource
from faultcast.connectors.github.api import (
    HOW_TO_LOG_IN,
    GitHubApi,
    GitHubClient,
    ListingPage,
)
from faultcast.connectors.github.records import Repository, is_pull_request, issue_record
from faultcast.connectors.github.versions import HeadingTally
from faultcast.connectors.http.errors import HttpError, LoginNeededError, quoted
from faultcast.connectors.http.json_values import Json, member, optional_moment, text
from faultcast.connectors.records import BugRecord
from faultcast.connectors.tracker import Batch, RecordKey, ReleaseField, Search, Tracker
from faultcast.errors import FaultcastError

log = logging.getLogger(__name__)

TICK = timedelta(seconds=1)  # `since` means "after"
RELEASES_PER_PAGE = 100


class GitHub(Tracker):
    ordered_by = "opened_at"

    def __init__(self, source: GitHubSource) -> None:
        self.http = GitHubClient(source)
        self._source = source
        self._api = GitHubApi(source, self.http)
        self._repositories: dict[str, Repository] = {}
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
        self._repositories[product] = Repository(about["id"], current_name, product)
        return product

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
        try:
            for page in self._api.pages(path, {"per_page": RELEASES_PER_PAGE}):
                dates |= _shipped(page.entries)
                days = [day for release in page.entries if (day := _published_on(release))]
                if days and days[-1] <= newest_known:
                    break
        except HttpError as error:
            # 422 is where GitHub stops a long listing, and the others a token's lack of rights.
            if error.status not in (403, 404, 422):
                raise
            log.warning(
                "%s: only %d release dates are known. %s.", product, len(dates), error.cause
            )
        return dates

    def pull(self, search: Search, cursor: str | None = None) -> Iterator[Batch]:
        if search.label:
            label, name = search.label
            listed = filter(search.spans, self._whole_listing(search.product))
            yield Batch([bug for bug in listed if _label_of(bug, label) == name])
            return
        position, _, link = (cursor or "").partition(" ")
        reached = datetime.fromisoformat(position) if position else datetime.min
        unread_headings = HeadingTally()
        for page in self._issue_pages(search, link):
            issues = [entry for entry in page.entries if not is_pull_request(entry)]
            records = [self._record(search.product, issue) for issue in issues]
            for issue, record in zip(issues, records, strict=True):
                unread_headings.add(text(issue.get("body")) or "", record.version)
            records = list(filter(search.spans, records))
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
            has_come_back_renumbered = home == product and str(issue.get("number")) != number
            if not has_come_back_renumbered:
                homes[key] = home
        return homes

    def _issue_pages(self, search: Search, link: str) -> Iterator[ListingPage]:
        """The pages of the repository's issues.

        From the link that an earlier pull stopped at, or from the top if that is refused.
        """
        if link:
            pages = self._api.pages(link)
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

    def _record(self, product: str, issue: Json) -> BugRecord:
        try:
            return issue_record(self._repositories[product], issue, self._source)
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


def _shipped(releases: list[Json]) -> dict[str, date]:
    """The dates of the releases that are neither drafts nor pre-releases."""
    return {
        tag: day
        for release in releases
        if not (release.get("draft") or release.get("prerelease"))
        and (tag := text(release.get("tag_name")))
        and (day := _published_on(release))
    }


def _published_on(release: Json) -> date | None:
    """The day of publishing; None for a draft. `created_at` would be its commit's date."""
    published_at = optional_moment(release.get("published_at"))
    return published_at.date() if published_at else None

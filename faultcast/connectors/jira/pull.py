"""Jira: pages by key, in the way of whichever edition answers."""

import logging
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cached_property
from urllib.parse import quote

from faultcast.config.sources import JiraSource
from faultcast.connectors.http.errors import HttpError, LoginNeededError, quoted
from faultcast.connectors.http.json_values import Json, member, names, optional_moment, text
from faultcast.connectors.http.pacing import PageSize, in_order
from faultcast.connectors.jira import changelogs
from faultcast.connectors.jira.api import HOW_TO_LOG_IN, JiraApi, JiraClient
from faultcast.connectors.jira.jql import Query
from faultcast.connectors.jira.paging import cloud_pages, data_center_pages
from faultcast.connectors.jira.planning import planned_for, planning_fields
from faultcast.connectors.jira.records import FIELDS, issue_record
from faultcast.connectors.records import BugChange, BugRecord
from faultcast.connectors.tracker import Batch, RecordKey, ReleaseField, Search, Tracker
from faultcast.errors import FaultcastError

log = logging.getLogger(__name__)

LARGEST_CLOUD_PAGE = 100


class Jira(Tracker):
    ordered_by = "key_number"
    history_by = "bug"

    def __init__(self, source: JiraSource) -> None:
        self.http = client = JiraClient(source)
        self._source = source
        self._api = JiraApi(source, client)
        self._keys: dict[str, str] = {}  # of each product, the key that its project has now
        self._last_versions: dict[str, list[Json]] = {}

    def clock(self) -> datetime:
        return self._api.site.time

    def product(self, name: str) -> str:
        """The project's key. If that was changed, the old one, under which its history lies."""
        if not self._keys:
            self._api.confirm_login()
        key = self._project_key(name)
        if key is None and name != name.upper():
            key = self._project_key(name.upper())
        if key is None:
            raise self._no_project(name)
        product = key if name.isdecimal() or name.upper() == key.upper() else name.upper()
        if product != key:
            log.info("Project %s is now %s. Its bugs stay under the old key.", product, quoted(key))
        self._keys[product] = key
        return product

    def labels(self, product: str, label: ReleaseField) -> list[str]:
        return list(names(self._versions(product)))

    def release_dates(
        self, product: str, known: Mapping[str, date] | None = None
    ) -> dict[str, date]:
        """The dates of the released versions. The others may have one too, which is a plan."""
        latest = self.clock() + timedelta(days=1)  # it is already tomorrow somewhere
        return {
            name: day.date()
            for version in self._versions(product)
            if version.get("released") is True
            and (name := text(version.get("name")))
            and (day := optional_moment(version.get("releaseDate")))
            and day <= latest
        }

    def due_dates(self, product: str) -> dict[str, date]:
        if product not in self._last_versions:
            self._versions(product)
        return {
            name: day.date()
            for version in self._last_versions[product]
            if version.get("released") is False
            and not version.get("archived")
            and (name := text(version.get("name")))
            and (day := optional_moment(version.get("releaseDate")))
        }

    def histories(self, bug_ids: Sequence[str]) -> Iterator[Mapping[str, Sequence[BugChange]]]:
        is_cloud, planning = self._api.site.is_cloud, self._planning
        size = (
            changelogs.CLOUD_ISSUES_AT_ONCE if is_cloud else changelogs.DATA_CENTER_ISSUES_AT_ONCE
        )
        page = PageSize("maxResults", size)

        def read(some: Sequence[str]) -> changelogs.Histories:
            if is_cloud:
                return changelogs.cloud_histories(self._api, some, planning)
            return changelogs.data_center_histories(self._api, some, page)

        ids = [bug_id for bug_id in bug_ids if bug_id.isdecimal()]
        batches = (ids[at : at + size] for at in range(0, len(ids), size))
        return in_order(read, batches, self._source.parallel_requests)

    def pull(self, search: Search, cursor: str | None = None) -> Iterator[Batch]:
        query = Query(self._keys[search.product], search, (*FIELDS, *self._planning))
        walk = cloud_pages if self._api.site.is_cloud else data_center_pages
        for number, page in enumerate(walk(self._api, query, self._page_size, cursor)):
            if page.cursor is None and number > 0:
                self._api.confirm_login()  # a token that lapsed on the way ends a walk early
            records = [self._record(search.product, issue) for issue in page.issues]
            yield Batch(records, page.cursor)

    def locate(self, product: str, keys: Collection[RecordKey]) -> dict[RecordKey, str]:
        products = {key: name for name, key in self._keys.items()}
        ordered = sorted(keys)
        projects = in_order(self._project_of, ordered, self._source.parallel_requests)
        return {
            key: products.get(project, project)
            for key, project in zip(ordered, projects, strict=True)
            if project
        }

    @cached_property
    def _page_size(self) -> PageSize:
        largest = self._source.page_size
        if self._api.site.is_cloud:
            largest = min(largest, LARGEST_CLOUD_PAGE)
        return PageSize("maxResults", largest)

    @cached_property
    def _type_names(self) -> dict[str, str]:
        """The untranslated name of each issue type, by id. Only Cloud tells them."""
        if not self._api.site.is_cloud:
            return {}
        return {
            str(entry.get("id")): name
            for entry in self._entries_if_shown("/issuetype")
            if (name := member(entry, "untranslatedName"))
        }

    @cached_property
    def _planning(self) -> dict[str, str]:
        return planning_fields(self._entries_if_shown("/field"))

    def _entries_if_shown(self, route: str) -> list[Json]:
        try:
            return self._api.entries(route)
        except LoginNeededError:
            return []
        except HttpError as error:
            if error.status in (403, 404):
                return []
            raise

    def _record(self, product: str, issue: Json) -> BugRecord:
        try:
            record = issue_record(product, issue, self._type_names)
        except ValueError as error:
            raise self._api.not_jira(quoted(error)) from None
        return replace(
            record,
            url=f"{self._api.site.url}/browse/{record.bug_key}",
            planned_for=planned_for(issue["fields"], self._planning),
        )

    def _versions(self, product: str) -> list[Json]:
        route = f"/project/{quote(self._keys[product], safe='')}/versions"
        self._last_versions[product] = self._api.entries(route)
        return self._last_versions[product]

    def _project_key(self, name: str) -> str | None:
        return member(self._api.unless_hidden(f"/project/{quote(name, safe='')}"), "key")

    def _project_of(self, key: RecordKey) -> str | None:
        """The key of the project in which an issue lies now; None if it cannot be seen."""
        bug_id, _ = key
        issue = self._api.unless_hidden(f"/issue/{quote(bug_id, safe='')}", {"fields": "project"})
        return (member(issue, "key") or "").rpartition("-")[0] or None

    def _no_project(self, name: str) -> FaultcastError:
        site, variable = self._source.url, self._source.api_key_env
        spelling = "Give a project's key, which begins its issues' keys: HIVE for HIVE-20."
        if variable:
            return FaultcastError(
                f"{site} has no project {name!r} that the token in {variable} may see. {spelling}"
            )
        return LoginNeededError(
            f"{site} has no project {name!r} that is public. {spelling} If it is private: "
            f"{HOW_TO_LOG_IN}"
        )

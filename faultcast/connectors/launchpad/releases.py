"""The days on which Launchpad's releases and series shipped, and its milestones are due."""

from collections import defaultdict
from datetime import date

from faultcast.connectors.http.json_values import optional_moment, text
from faultcast.connectors.launchpad.api import LaunchpadApi
from faultcast.connectors.vocabulary.versions import is_rolling
from faultcast.models.versions import parse_version


def project_dates(api: LaunchpadApi, project: str) -> dict[str, date]:
    return _dates(api, f"/{project}/releases", name_key="version", time_key="date_released")


def series_dates(api: LaunchpadApi, distribution: str) -> dict[str, date]:
    return _dates(api, f"/{distribution}/series", name_key="name", time_key="datereleased")


def milestone_dates(api: LaunchpadApi, project: str) -> dict[str, date]:
    """The days for which its active milestones are planned."""
    return _dates(api, f"/{project}/active_milestones", name_key="name", time_key="date_targeted")


def window_dates(api: LaunchpadApi, project: str) -> dict[str, date]:
    """The releases that may start a window: of each series, only the first final one.

    Many projects make every release from their trunk, which is no series in that sense. Its
    releases are all kept, and their numbers decide later which of them start a window.
    """
    dates = project_dates(api, project)
    if len(dates) < 2:
        return dates
    # A release is named as its milestone is, and only the milestone tells the series.
    series_of = {
        text(milestone.get("name")): text(milestone.get("series_target_link"))
        for milestone in api.entries(f"/{project}/all_milestones")
    }
    by_series: dict[str | None, dict[str, date]] = defaultdict(dict)
    for release, day in dates.items():
        by_series[series_of.get(release)][release] = day
    starts: dict[str, date] = {}
    for link, releases in by_series.items():
        if link is None or is_rolling(link.rpartition("/")[2]):
            starts |= releases
        else:
            shipped = [name for name in releases if not _is_prerelease(name)]
            if first := min(shipped, key=releases.__getitem__, default=None):
                starts[first] = releases[first]
    return starts


def _is_prerelease(name: str) -> bool:
    version = parse_version(name)
    return version is not None and version.is_prerelease


def _dates(api: LaunchpadApi, path: str, *, name_key: str, time_key: str) -> dict[str, date]:
    return {
        name: released_at.date()
        for entry in api.entries(path)
        if (name := text(entry.get(name_key)))
        and (released_at := optional_moment(entry.get(time_key)))
    }

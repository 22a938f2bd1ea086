"""The days on which a repository's releases shipped, from their pages."""

from collections.abc import Mapping
from datetime import date, timedelta

from faultcast.connectors.http.json_values import Json, optional_moment, text
from faultcast.models.versions import parse_version

# A release is often published some days after its commit, and seldom this long after.
_USUAL_DELAY = timedelta(days=30)


def shipped(releases: list[Json], known: Mapping[str, date]) -> dict[str, date]:
    """The known dates, and those of the releases that are neither drafts nor pre-releases.

    A release shipped when its page was published. But a page may be written for an old tag, long
    after later versions came out. The day of the tag's commit is then nearer the truth.
    """
    pages = {
        tag: (day, optional_moment(release.get("created_at")))
        for release in releases
        if not (release.get("draft") or release.get("prerelease"))
        and (tag := text(release.get("tag_name")))
        and (day := published_on(release))
    }
    published = {**known, **{tag: day for tag, (day, _) in pages.items()}}
    return published | {
        tag: committed_at.date()
        for tag, (day, committed_at) in pages.items()
        if committed_at and day - committed_at.date() > _USUAL_DELAY
        if _is_overtaken(tag, published)
    }


def published_on(release: Json) -> date | None:
    """The day of publishing; None for a draft. `created_at` would be its commit's date."""
    published_at = optional_moment(release.get("published_at"))
    return published_at.date() if published_at else None


def _is_overtaken(tag: str, published: Mapping[str, date]) -> bool:
    """Whether a later version of the same package was published no later than this one."""
    version = parse_version(tag)
    earlier = (parse_version(name) for name, day in published.items() if day <= published[tag])
    return version is not None and any(
        other and other.prefix == version.prefix and other.order > version.order
        for other in earlier
    )

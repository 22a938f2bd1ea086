"""Jira's custom fields that say what an issue is planned for: its sprint and target versions."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from faultcast.connectors.http.json_values import Json, member, names, text
from faultcast.connectors.vocabulary.lists import plain

SPRINT, TARGET_VERSION = "sprint", "targetversion"
# Data Center writes a sprint as Java prints it: `...Sprint@1f[id=4,name=Sprint 4,startDate=...]`.
_PRINTED_SPRINT = re.compile(r"[\[,]name=(.*?)(?:,\w+=|\]$)")


def planning_kind(name: str | None) -> str | None:
    """Whether a field of this name holds sprints or target versions."""
    word = plain(name or "").removesuffix("s")
    return word if word in (SPRINT, TARGET_VERSION) else None


def planning_fields(fields: Iterable[Json]) -> dict[str, str]:
    """The kind of each such field, by its id, from the site's list of fields."""
    found = {}
    for field in fields:
        is_sprint = (member(field.get("schema"), "custom") or "").endswith(":gh-sprint")
        kind = SPRINT if is_sprint else planning_kind(text(field.get("name")))
        if kind and re.fullmatch(r"customfield_\d+", str(field.get("id"))):
            found[field["id"]] = kind
    return found


def planned_for(fields: Mapping[str, Any], planning: Mapping[str, str]) -> tuple[str, ...]:
    """An issue's target versions, and the last of the sprints that it was carried through."""
    targets: list[str] = []
    for field_id, kind in planning.items():
        value = fields.get(field_id)
        listed = names(value if isinstance(value, list) else [value])
        targets += map(_sprint_name, listed[-1:]) if kind == SPRINT else listed
    return tuple(dict.fromkeys(targets))


def _sprint_name(sprint: str) -> str:
    printed = _PRINTED_SPRINT.search(sprint[:2000])
    return printed[1] if printed else sprint

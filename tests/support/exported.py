"""The rows of a real export, as bugs that a stand-in Jira or GitHub serves in the same words."""

import csv
from datetime import date, datetime

from faultcast.demo.bugs import Bug, resolving


def read_rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def release_dates(folder):
    rows = read_rows(folder / "releases.csv")
    return {row["version"]: date.fromisoformat(row["released_on"]) for row in rows}


def served_bug(row, product):
    """A Jira issue's id is the number in its key."""
    opened_at, resolved_at = _time(row["created"]), _time(row["resolved"])
    version, *more_versions = _listed(row["version"]) or ["unspecified"]
    milestone, *more_milestones = _listed(row.get("fix_version", row.get("milestone"))) or ["---"]
    resolution = row.get("resolution") or ("CLOSED" if row.get("state") == "closed" else "")
    return Bug(
        id=int(row["id"].rpartition("-")[2]),
        product=product,
        opened_at=opened_at,
        changed_at=resolved_at or opened_at,
        component=row.get("component", ""),
        version=version,
        more_versions=tuple(more_versions),
        milestone=milestone,
        more_milestones=tuple(more_milestones),
        labels=tuple(_listed(row.get("labels"))),
        bug_type=row.get("type", ""),
        severity=row.get("priority", ""),
        resolution=resolution,
        history=resolving(resolved_at, resolution) if resolved_at else (),
        reporter=row.get("reporter", ""),
        assignee=row.get("assignee", ""),
    )


def _listed(cell):
    return cell.split(", ") if cell else []


def _time(cell):
    return datetime.fromisoformat(cell.removesuffix("Z")) if cell else None

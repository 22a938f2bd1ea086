"""The real Xamarin bugs, with their history, as bugs for a stand-in tracker."""

import csv
from collections import defaultdict
from datetime import datetime
from functools import cache
from pathlib import Path

from faultcast.demo.bugs import Bug, Change


@cache
def xamarin_bugs(shared: Path) -> tuple[Bug, ...]:
    histories = defaultdict(list)
    for row in _rows(shared / "data/xamarin/history.csv"):
        change = Change(_time(row["when"]), row["field"], _set(row["removed"]), _set(row["added"]))
        histories[row["id"]].append(change)
    return tuple(
        Bug(
            id=int(row["id"]),
            product=row["product"],
            component=row["component"],
            version=row["version"],
            milestone=row["target_milestone"],
            severity=row["severity"],
            os=row["op_sys"],
            status=row["status"],
            resolution=_set(row["resolution"]),
            reporter=row["creator"],
            assignee=row["assigned_to"],
            opened_at=_time(row["creation_time"]),
            changed_at=_time(row["last_change_time"]),
            history=tuple(histories[row["id"]]),
        )
        for row in _rows(shared / "data/xamarin/bugs.csv")
    )


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _time(text: str) -> datetime:
    return datetime.fromisoformat(text.removesuffix(" UTC"))


def _set(value: str) -> str:
    return "" if value == "---" else value

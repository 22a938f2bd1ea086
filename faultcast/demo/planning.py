"""Gives simulated bugs titles and milestones, and postpones those that a release leaves open."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta

import numpy as np

from faultcast.demo.bugs import Bug, Change

_NO_MILESTONE = "---"
_SHARE_PLANNED = {"critical": 0.95, "major": 0.8, "enhancement": 0.8}
_USUAL_SHARE_PLANNED = 0.55
_SHARE_POSTPONED = 0.7  # of what leaves a milestone while open; the rest gets no other
_SHARE_MOVED_EARLY = 0.3  # of what is planned: it leaves before the release ships, if still open
_SHARE_FORGOTTEN = 0.05  # of what is planned: it stays in its milestone after that has shipped
_MEAN_DAYS_TO_TRIAGE = 2

_THINGS = {
    "Core": ("The scheduler", "The plug-in loader", "The undo stack", "The event queue"),
    "Network": ("The proxy client", "The download manager", "Name lookup", "The sync service"),
    "Storage": ("The cache", "The journal", "The backup job", "The search index"),
    "Interface": ("The sidebar", "The print dialog", "The tab bar", "The colour picker"),
    "Installer": ("The updater", "The uninstaller", "The setup wizard", "The licence check"),
    "Documentation": ("The help viewer", "The tutorial", "The manual's search", "The API index"),
}
_FAULTS = ("crashes", "hangs", "loses its settings", "leaks memory", "reports a false error")
_OCCASIONS = ("after a restart", "with long names", "on a full disk", "offline", "under load")
_WISHES = ("should show its progress", "should be scriptable", "should remember its last state")


def with_titles(bugs: Sequence[Bug], seed: int = 0) -> list[Bug]:
    picks = np.random.default_rng(seed).integers(0, 60, (len(bugs), 3)).tolist()
    return [replace(bug, summary=_title(bug, *its)) for bug, its in zip(bugs, picks, strict=True)]


def with_plans(
    bugs: Sequence[Bug], ship_days: Mapping[str, Mapping[str, date]], now: datetime, seed: int = 0
) -> list[Bug]:
    """The bugs, most of them planned for the next release soon after they were opened.

    `ship_days` gives each product's releases, with those still to come. A fix version stays.
    """
    rng = np.random.default_rng(seed)
    calendars = {
        product: sorted((datetime.combine(day, time()), name) for name, day in days.items())
        for product, days in ship_days.items()
    }
    return [_planned(bug, calendars[bug.product], now, rng) for bug in bugs]


def _title(bug: Bug, thing: int, what: int, occasion: int) -> str:
    things = _THINGS[bug.component]
    subject = things[thing % len(things)]
    if bug.severity == "enhancement":
        return f"{subject} {_WISHES[what % len(_WISHES)]}"
    return f"{subject} {_FAULTS[what % len(_FAULTS)]} {_OCCASIONS[occasion % len(_OCCASIONS)]}"


def _planned(
    bug: Bug, calendar: list[tuple[datetime, str]], now: datetime, rng: np.random.Generator
) -> Bug:
    open_until = bug.last_resolved_at or now
    when = bug.opened_at + timedelta(seconds=int(rng.exponential(_MEAN_DAYS_TO_TRIAGE * 86400)))
    is_planned = rng.random() < _SHARE_PLANNED.get(bug.severity, _USUAL_SHARE_PLANNED)
    moves, milestone, ships_at = [], _NO_MILESTONE, when
    while when < open_until and (is_planned or milestone != _NO_MILESTONE):
        to_come = (each for each in calendar if is_planned and each[0] > ships_at)
        ships_at, target = next(to_come, (datetime.max, _NO_MILESTONE))
        if target != milestone:
            moves.append(Change(when, "target_milestone", milestone, target))
        milestone, is_planned, fate = target, rng.random() < _SHARE_POSTPONED, rng.random()
        if target == _NO_MILESTONE or fate < _SHARE_FORGOTTEN:
            break
        if fate > 1 - _SHARE_MOVED_EARLY:
            when += timedelta(seconds=1 + int(rng.random() * (ships_at - when).total_seconds()))
        else:
            when = ships_at
    if bug.milestone not in (_NO_MILESTONE, milestone):
        moves.append(Change(open_until, "target_milestone", milestone, bug.milestone))
        milestone = bug.milestone
    history = (*moves, *bug.history)
    changed_at = max([bug.changed_at, *(change.when for change in history)])
    return replace(bug, milestone=milestone, history=history, changed_at=changed_at)

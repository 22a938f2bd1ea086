"""Gives a simulated product a release history: dates, patch releases, fix versions and hours.

`project.simulate` reports each bug against a line such as 2.1. Here a line is tested for some
weeks before 2.1.0 ships, and gets patch releases until some time after the next line has shipped.
The newest line is upcoming if it is younger than those weeks of testing.
"""

import csv
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np

from faultcast.demo.bugs import Bug
from faultcast.demo.project import Product

_PATCHES = 4
# As shares of the time between two lines. A fifth of a line's bugs come while it is tested.
_TESTING = 0.2
_BETWEEN_PATCHES = 0.36
_MEAN_DAYS_TO_UPGRADE = 20
_SHARE_FIXED_IN_A_PATCH = 0.7
_SHARE_WITH_HOURS = 0.85


@dataclass(frozen=True)
class _Release:
    name: str
    line: str
    day: date


def shipped_releases(product: Product, today: date) -> dict[str, date]:
    """The dates of the releases that have shipped."""
    return {each.name: each.day for each in _planned(product, today) if each.day <= today}


def planned_releases(product: Product, today: date) -> dict[str, date]:
    """The days of the releases that work is planned for, with those that are still to come.

    Those are each line's first release, and the patches that come before the next line's.
    """
    releases = _planned(product, today)
    firsts = [each.day for each in releases if each.name == f"{each.line}.0"]
    successors = dict(zip(product.release_dates(today), firsts[1:], strict=False))
    return {r.name: r.day for r in releases if r.day < successors.get(r.line, date.max)}


def write_release_dates(path: Path, products: Sequence[Product], today: date) -> None:
    """Writes the file that the key `release_dates` takes, with the days that are planned too."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(("product", "version", "released_on", "due_on"))
        for product in products:
            for each in _planned(product, today):
                days = (each.day, None) if each.day <= today else (None, each.day)
                writer.writerow((product.name, each.name, *days))


def with_releases(
    bugs: Sequence[Bug], products: Sequence[Product], now: datetime, seed: int = 0
) -> list[Bug]:
    """The bugs, each against the release that its reporter ran, and fixed in one still to ship."""
    rng = np.random.default_rng(seed)
    plans = {product.name: _planned(product, now.date()) for product in products}
    changed = []
    for bug in bugs:
        releases = plans[bug.product]
        its_line = [each for each in releases if each.line == bug.version]
        version = _version_in_use(bug, its_line, rng)
        milestone = bug.milestone
        if bug.resolution == "FIXED":
            milestone = _fix_version(bug, its_line, releases, rng)
        changed.append(replace(bug, version=version, milestone=milestone))
    return changed


def with_logged_hours(bugs: Sequence[Bug], product: Product, seed: int = 0) -> list[Bug]:
    """The bugs, with hours logged on most of the resolved ones of this product."""
    rng = np.random.default_rng(seed)
    return [
        replace(bug, logged_hours=round(rng.lognormal(1.6, 0.8) + 0.1, 1))
        if bug.product == product.name and bug.resolution and rng.random() < _SHARE_WITH_HOURS
        else bug
        for bug in bugs
    ]


def _planned(product: Product, today: date) -> list[_Release]:
    """Every release, shipped or not, line by line."""
    cycle = timedelta(weeks=product.weeks_apart)
    return [
        _Release(f"{line}.{patch}", line, start + cycle * (_TESTING + patch * _BETWEEN_PATCHES))
        for line, start in product.release_dates(today).items()
        for patch in range(_PATCHES + 1)
    ]


def _version_in_use(bug: Bug, line: list[_Release], rng: np.random.Generator) -> str:
    if not line:
        return bug.version
    upgraded_on = (bug.opened_at - timedelta(days=rng.exponential(_MEAN_DAYS_TO_UPGRADE))).date()
    installed = [each for each in line if each.day <= upgraded_on]
    return (installed or line[:1])[-1].name


def _fix_version(
    bug: Bug, line: list[_Release], releases: list[_Release], rng: np.random.Generator
) -> str:
    """The next release of the bug's own line, or else the first release of a line to come."""
    fixed_on = bug.changed_at.date()
    to_come = [each for each in line if each.day > fixed_on]
    is_in_testing = len(to_come) == len(line)
    if to_come and (is_in_testing or rng.random() < _SHARE_FIXED_IN_A_PATCH):
        return to_come[0].name
    first_releases = (each for each in releases if each.name == f"{each.line}.0")
    return next((each.name for each in first_releases if each.day > fixed_on), bug.milestone)

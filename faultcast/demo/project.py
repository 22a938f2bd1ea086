"""A seeded, simulated software project, with the untidiness of a real one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from faultcast.demo.bugs import Bug, resolving

COMPONENTS = ("Core", "Network", "Storage", "Interface", "Installer", "Documentation")
SEVERITIES = {"critical": 0.06, "major": 0.16, "normal": 0.58, "minor": 0.11, "enhancement": 0.09}
RESOLUTIONS = {"FIXED": 0.68, "DUPLICATE": 0.12, "INVALID": 0.05, "WONTFIX": 0.04, "": 0.11}
SYSTEMS = {"Linux": 0.5, "Windows": 0.25, "Mac OS": 0.1, "All": 0.15}

_WEEK_SECONDS = 7 * 86400
# A week's rate is its mean times a gamma variable of this shape: counts spread wider than Poisson.
_DISPERSION = 7.0


@dataclass(frozen=True)
class Product:
    """`releases` lines, each of which brings about `bugs_per_release` bugs."""

    name: str
    releases: int
    weeks_apart: int
    bugs_per_release: int
    newest_age_weeks: int

    def release_dates(self, today: date) -> dict[str, date]:
        """The day on which each line's reports begin, oldest first."""
        newest = today - timedelta(days=today.weekday(), weeks=self.newest_age_weeks)
        return {
            _line_name(number): newest
            - timedelta(weeks=self.weeks_apart * (self.releases - 1 - number))
            for number in range(self.releases)
        }

    def next_line(self, today: date) -> dict[str, date]:
        """The name and the day of the line that will follow the newest."""
        newest = max(self.release_dates(today).values())
        return {_line_name(self.releases): newest + timedelta(weeks=self.weeks_apart)}


def _line_name(number: int) -> str:
    return f"{1 + number // 4}.{number % 4}"


def simulate(products: Sequence[Product], now: datetime, seed: int = 0) -> list[Bug]:
    """The bugs opened before `now`, numbered in the order of their opening."""
    rng = np.random.default_rng(seed)
    openings = [opening for product in products for opening in _openings(product, now, rng)]
    openings.sort(key=lambda opening: opening[0])
    count = len(openings)
    people = max(60, count // 25)
    logins = [f"user{number}@example.org" for number in range(people)]
    draws = zip(
        openings,
        _choices(SEVERITIES, count, rng),
        _choices(RESOLUTIONS, count, rng),
        _choices(SYSTEMS, count, rng),
        (people * rng.random(count) ** 3).astype(int).tolist(),  # a few people report the most
        rng.integers(0, people // 8, count).tolist(),
        rng.lognormal(2.3, 1.3, count).tolist(),
        strict=True,
    )
    bugs = []
    for number, (opening, severity, resolution, system, reporter, fixer, days) in enumerate(draws):
        opened_at, product, version, component = opening
        resolved_at = opened_at + timedelta(seconds=int(days * 86400))
        state: dict[str, Any] = {"changed_at": opened_at}
        if resolution and resolved_at < now:
            state = {
                "changed_at": resolved_at,
                "status": "RESOLVED",
                "resolution": resolution,
                "duplicate_of": max(1, number - 7) if resolution == "DUPLICATE" else None,
                "assignee": logins[fixer] if fixer else "nobody@example.org",
                "history": resolving(resolved_at, resolution),
            }
        bugs.append(
            Bug(
                id=number + 1,
                product=product,
                opened_at=opened_at,
                version=version,
                component=component,
                severity=severity,
                os=system,
                reporter=logins[reporter],
                **state,
            )
        )
    return bugs


def _openings(
    product: Product, now: datetime, rng: np.random.Generator
) -> Iterator[tuple[datetime, str, str, str]]:
    starts = product.release_dates(now.date())
    first = datetime.combine(min(starts.values()), time())
    weeks = np.arange((now - first).days // 7 + 1)
    rates = {"trunk": np.full(len(weeks), 0.12 * product.bugs_per_release / product.weeks_apart)}
    for number, version in enumerate(starts):
        age = weeks - number * product.weeks_apart + 0.5
        rates[version] = _release_rate(product, age, number == product.releases - 1, rng)
    for version, rate in rates.items():
        counts = rng.poisson(rate * rng.gamma(_DISPERSION, 1 / _DISPERSION, len(weeks)))
        opened = np.repeat(weeks, counts)
        if version != "trunk" and len(opened) and opened[0] > 30:
            relabelled = rng.integers(0, opened[0] - 20, 3)  # old bugs, moved to this version
            opened = np.concatenate([relabelled, opened])
        seconds = opened * _WEEK_SECONDS + rng.integers(0, _WEEK_SECONDS, len(opened))
        shares = rng.dirichlet(40 / np.arange(1, len(COMPONENTS) + 1))
        components = _choices(dict(zip(COMPONENTS, shares, strict=True)), len(opened), rng)
        for second, component in zip(seconds.tolist(), components, strict=True):
            if (opened_at := first + timedelta(seconds=second)) < now:
                yield opened_at, product.name, version, component


def _release_rate(product: Product, age: Any, is_newest: bool, rng: np.random.Generator) -> Any:
    """A release's rate of reports at each age.

    It rises with adoption, falls as faults are found, and falls faster once a successor is out.
    """
    peak = product.weeks_apart * rng.uniform(0.16, 0.3)
    lived = np.maximum(age, 0)
    rate = lived / peak**2 * np.exp(-lived / peak)
    if not is_newest:
        rate *= np.exp(-np.maximum(age - product.weeks_apart, 0) / 30)
    return rate * product.bugs_per_release * rng.lognormal(0, 0.25)


def _choices(shares: dict[str, float], count: int, rng: np.random.Generator) -> list[str]:
    names = list(shares)
    return [names[at] for at in rng.choice(len(names), count, p=list(shares.values())).tolist()]

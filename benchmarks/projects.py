"""Simulated trackers of any size, and what a day does to them."""

import random
from collections import Counter
from dataclasses import replace
from datetime import datetime, timedelta

from faultcast.demo.bugs import resolving
from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.demo.project import RESOLUTIONS, Product

NOW = datetime(2025, 6, 3, 2)
RELEASES = 20


def products_for(bugs: int, products: int | None = None) -> list[Product]:
    """36,000 bugs lie in 480 releases, as on Xamarin's tracker. A larger tracker has both more
    releases and more bugs in each: the two grow as the square root of its size."""
    products = products or round(24 * (bugs / 36_000) ** 0.5)
    each = round(bugs / products / RELEASES)
    return [Product(f"Product{n}", RELEASES, 18, each, 4 + n % 18) for n in range(products)]


def pass_a_day(server: StandInBugzilla, changes: int, rng: random.Random) -> None:
    """Half of the changes are new bugs, and half close open ones, all in live releases."""
    server.now = server.clock() + timedelta(days=1)
    recent = [b for b in server.bugs.values() if b.opened_at > server.now - timedelta(weeks=13)]
    outcomes = Counter({name: round(100 * share) for name, share in RESOLUTIONS.items() if name})
    for bug in rng.sample([bug for bug in recent if not bug.resolution], changes // 2):
        resolution = rng.choice(list(outcomes.elements()))
        history = resolving(server.now, resolution)
        server.edit(bug.id, status="RESOLVED", resolution=resolution, history=history)
    at = server.now - timedelta(hours=6)
    untouched = {"status": "CONFIRMED", "resolution": "", "history": (), "duplicate_of": None}
    for like in rng.sample(recent, changes - changes // 2):
        server.put(replace(like, id=len(server.bugs) + 1, opened_at=at, changed_at=at, **untouched))

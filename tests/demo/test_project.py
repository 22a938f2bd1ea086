from collections import Counter

import numpy as np

from faultcast.demo.project import Product, simulate
from tests.support.trackers import NOW

PRODUCT = Product("Widget", 6, 26, 2000, 15)


def test_the_simulation_is_seeded_and_ends_now():
    bugs = simulate([PRODUCT], NOW)
    assert bugs == simulate([PRODUCT], NOW) != simulate([PRODUCT], NOW, seed=1)
    assert all(bug.opened_at <= bug.changed_at < NOW for bug in bugs)


def test_it_is_as_untidy_as_a_real_project():
    bugs = simulate([PRODUCT], NOW)
    starts = PRODUCT.release_dates(NOW.date())
    assert any(bug.opened_at.date() < starts["2.0"] for bug in bugs if bug.version == "2.0")
    assert any(bug.opened_at.date() > starts["2.1"] for bug in bugs if bug.version == "2.0")
    assert any(bug.duplicate_of for bug in bugs)
    weeks = Counter(bug.opened_at.isocalendar()[:2] for bug in bugs if bug.version == "trunk")
    assert np.var(list(weeks.values())) > 1.5 * np.mean(list(weeks.values()))

from datetime import date

import pytest

from faultcast.config.rules import ReleaseRules
from faultcast.tasks.series.dates import Dates
from faultcast.tasks.series.target_names import Plan, TargetReader

RELEASES = [
    {"release": "go1.7", "line": "1.7", "stage": "superseded", "bugs": 50, "released_on": None},
    {"release": "go1.7.1", "line": "1.7", "stage": "current", "bugs": 9, "released_on": None},
]
PLANS = {
    "1.7.0": Plan("go1.7", "1.7", True),
    "Go1.7.2": Plan("go1.7.2", "1.7", False),
    "Go1.7Maybe": Plan(None, "1.7", True),
    "Go1.8": Plan("go1.8", "1.8", False),
    "v1.8": Plan("go1.8", "1.8", False),
    "1.8.0": Plan("go1.8", "1.8", False),
    "Go1.8Maybe": Plan(None, "1.8", False),
    "Go1.8Early": Plan(None, "1.8", False),
    "1.8 backlog": Plan(None, "1.8", False),
    "1.8.x": Plan(None, "1.8"),
    "Go1.2": Plan("go1.2", "1.2", None),
    "Go1.3": Plan("go1.3", "1.3", True, date(2014, 6, 18)),
    "Sprint 8": Plan(),
    "Week 12": Plan(),
    "March 2016": Plan(),
    "Gccgo": Plan(),
    **dict.fromkeys(["Backlog", "future", "Untriaged", "---", "TBD", "Future Cycle (TBD)", " "]),
}


def reader(targets, **rules):
    dates = Dates({"go1.3": date(2014, 6, 18), "go1.8": date(2017, 2, 16)})
    return TargetReader(
        "golang/go", targets, RELEASES, dates, ReleaseRules(**rules), date(2016, 10, 1)
    )


@pytest.mark.parametrize(("name", "plan"), PLANS.items())
def test_a_name_says_what_it_plans_for(name, plan):
    assert reader(PLANS).plan_of(name) == plan


def test_the_configured_patterns_apply_to_targets():
    read = reader(["Future", "Otter"], release_patterns={"Future": "2.0", "Otter": "1.7.1"})
    assert read.plan_of("Future") == Plan("go2.0", "2.0", False)
    assert read.plan_of("Otter") == Plan("go1.7.1", "1.7", True)

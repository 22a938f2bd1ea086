import re

from faultcast.config import Config
from faultcast.tasks.analyze import analyze
from tests.support.warehouses import filled, week, weekly


def test_only_names_that_no_bug_has_are_warned_of(tmp_path, caplog, without_papers):
    starts = {"1.0": week(0).date(), "1": week(1).date(), "2.0": week(9).date()}
    config = {
        "sources": {"tracker": {"kind": "export", "releases": starts}},
        "weights": {"sizes": {"Widget": {"core": 5, "kore": 1}}},
        "portability": {"components": {"Wigdet": ["a", "b", "c"]}},
    }
    warehouse = filled(tmp_path, weekly([3, 2, 1], component="core"), week(4), config)
    analyze(warehouse, Config.model_validate(config))
    named = re.findall("No bug has the (.*), which", caplog.text)
    assert named == ["component 'kore'", "product 'Wigdet'", "release '1'"]

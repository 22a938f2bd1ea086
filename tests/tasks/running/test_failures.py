"""A step that fails leaves nothing half done, shows everywhere, and is tried again."""

import pytest

from faultcast.tasks import steps
from faultcast.warehouse.tables.results import MODEL_FITS
from faultcast.warehouse.tables.verdicts import VERDICTS
from tests.support.trackers import quick_warehouse
from tests.support.warehouses import column, filled, select, week, weekly


@pytest.mark.parametrize("kind", ["RELEASE_STEPS", "WAREHOUSE_STEPS"])
def test_a_step_that_fails_once(faultcast, tmp_path, monkeypatch, kind):
    warehouse = filled(quick_warehouse(tmp_path, monkeypatch).path, weekly([3] * 4), week(4))
    errors = [MemoryError()]

    def release_step(releases, config, out):
        if errors:
            raise errors.pop()
        out.add(MODEL_FITS, releases[0])

    def warehouse_step(context):
        context.tx.append(VERDICTS, [{"source": "tracker", "product": "Widget", "release": "1.0"}])
        if errors:
            raise errors.pop()

    monkeypatch.setattr(steps, "RELEASE_STEPS", [])
    monkeypatch.setattr(steps, "WAREHOUSE_STEPS", [])
    getattr(steps, kind).append(release_step if kind == "RELEASE_STEPS" else warehouse_step)
    results = "select release from model_fits union all select release from verdicts"

    failed = faultcast("analyze")
    assert (failed.code, "MemoryError" in failed.err, "Traceback" in failed.err) == (1, True, False)
    assert "MemoryError" in faultcast("status").out
    assert faultcast("check", "--release", "1.0").code == 1
    assert column(warehouse, results) == []

    assert faultcast("analyze").code == 0
    assert column(warehouse, results) == ["1.0"]
    assert select(warehouse, "from step_failures") == []
    assert column(warehouse, "select status from runs order by started_at") == ["failed", "ok"]

from types import SimpleNamespace

import pytest

from faultcast.config import Config
from faultcast.demo.project import Product, simulate
from faultcast.report.site import write_report
from faultcast.tasks.analyze import analyze, raise_step_failures
from faultcast.tasks.backtest import backtest
from tests.support.shortcuts import built_once
from tests.support.trackers import NOW
from tests.support.warehouses import filled, record

MARKUP = "<img src=x onerror=alert(1)></script><b>'\"&amp; %{x} {{7*7}} {page} ../"
CONFIG = {"sources": {"tracker": {"kind": "export", "simulated": True}}}


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """A simulated product with markup in every name, analysed, backtested and reported."""
    return built_once(tmp_path_factory, reported)


def reported(folder):
    records = [
        record(
            bug.opened_at,
            product=MARKUP + "Widget",
            version="trunk" if bug.version == "trunk" else f"{bug.version} {MARKUP}",
            component=MARKUP + bug.component,
            severity=bug.severity.replace("enhancement", "minor"),
            reporter=bug.reporter,
            assignee=bug.assignee,
            resolution=bug.resolution or None,
            resolved_at=bug.changed_at if bug.resolution else None,
        )
        for bug in simulate([Product("Widget", 6, 26, 400, 29)], NOW)
    ]
    warehouse = filled(folder / "warehouse", records, NOW, CONFIG)
    analyze(warehouse, Config.model_validate(CONFIG))
    raise_step_failures(warehouse)
    backtest(warehouse, Config.model_validate(CONFIG))
    index = write_report(warehouse, folder / "report")
    return SimpleNamespace(
        warehouse=warehouse, records=records, folder=index.parent, index=index, markup=MARKUP
    )

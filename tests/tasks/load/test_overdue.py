"""Which pulls are overdue, and what a reader is told of them."""

from datetime import timedelta

import pytest

from faultcast.cli.printing.sources import print_overdue
from faultcast.config import Config
from faultcast.tasks.load.landing import Coverage, record_coverage
from faultcast.tasks.load.overdue import pull_doubts
from faultcast.tasks.running.ledger import Run, now
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.tables.data_warnings import DATA_WARNINGS

TRACKER = {"kind": "bugzilla", "url": "http://127.0.0.1", "products": ["Widget"]}
PULLED = Config.model_validate({"sources": {"main": TRACKER}})


def ago(hours):
    return now() - timedelta(hours=hours)


@pytest.fixture
def tx(tmp_path):
    with Warehouse(tmp_path).transaction() as tx:
        yield tx


def load(tx, hours_ago, step="ingest", product="Widget", release=None):
    basis = {"ingest": "pull", "import": "export", "backfill": "backfill"}[step]
    record_coverage(tx, "main", [Coverage(product, basis, ago(hours_ago), None, release)])
    Run(step, "main").record(tx)


@pytest.mark.parametrize("config", [PULLED, Config(), None], ids=["tracker", "defaults", "none"])
def test_a_pull_is_overdue_after_36_hours(tx, config, capsys):
    load(tx, 37)
    assert "stale_after_hours" in pull_doubts(tx.con, config, ["main"]).refusal
    assert pull_doubts(tx.con, config, ["another"]) == ([], None)
    print_overdue(tx.con, config)
    assert "Warning: The bugs of main are known only until" in capsys.readouterr().out
    load(tx, 35)
    assert pull_doubts(tx.con, config, ["main"]) == ([], None)


def test_the_setting_moves_the_limit(tx):
    load(tx, 100)
    weekly = {"sources": {"main": TRACKER}, "schedule": {"stale_after_hours": 200}}
    assert pull_doubts(tx.con, Config.model_validate(weekly)).refusal is None


def test_an_imported_file_is_never_overdue(tx):
    load(tx, 9000, "import")
    for config in (None, Config(), Config.model_validate({"sources": {"main": {}}})):
        assert pull_doubts(tx.con, config) == ([], None)


def test_a_failure_is_told_until_a_pull_works_and_a_backfill_hides_nothing(tx):
    load(tx, 50)
    Run("ingest", "main").record(tx, failure="It is down.")
    load(tx, 0, "backfill", release="1.0")
    doubts = pull_doubts(tx.con, PULLED)
    assert doubts.warnings == ["The last pull of main failed. It is down."] and doubts.refusal
    load(tx, 0)
    assert pull_doubts(tx.con, PULLED) == ([], None)


def test_only_the_products_that_are_still_pulled_count(tx):
    load(tx, 9000, "import", product="Imported")
    load(tx, 900, product="Dropped")
    load(tx, 1)
    assert pull_doubts(tx.con, PULLED).refusal
    tx.append(DATA_WARNINGS, [{"source": "main", "product": "Dropped", "kind": "not_followed"}])
    assert pull_doubts(tx.con, PULLED).refusal is None

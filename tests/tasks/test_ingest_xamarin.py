import csv
from datetime import datetime

from faultcast.config import Config
from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.tasks.ingest import ingest_source
from faultcast.tasks.series.build import build_series
from faultcast.warehouse.store import Warehouse
from tests.support.trackers import rows, source_for
from tests.support.xamarin import xamarin_bugs


def test_the_xamarin_bugs_land_whole_with_their_resolved_times(shared, tmp_path):
    bugs, warehouse = xamarin_bugs(shared), Warehouse(tmp_path)
    with StandInBugzilla(bugs) as server:
        source = source_for(server, products=sorted({bug.product for bug in bugs}))
        assert ingest_source(warehouse, "xamarin", source) == 36_387
    assert len(server.requests) <= 36_387 / 50

    with warehouse.transaction() as tx:
        build_series(tx, Config(sources={"xamarin": source}))
    assert rows(warehouse, "select count(*), count_if(is_fault) from bugs") == [(36_387, 23_102)]

    # The data's publisher derived this column from the same history, with other code.
    with (shared / "data/xamarin/bugs.csv").open(encoding="utf-8") as file:
        published = {
            row["id"]: datetime.fromisoformat(row["cf_last_resolved"].removesuffix(" UTC"))
            for row in csv.DictReader(file)
            if row["cf_last_resolved"] and row["resolution"] not in ("", "---")
        }
    ours = rows(warehouse, "select bug_id, resolved_at from bugs where resolved_at is not null")
    differing = set(ours) ^ set(published.items())
    assert sorted(differing)[:6] == []

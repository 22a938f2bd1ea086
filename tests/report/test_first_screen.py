"""The first screen: short, in the same order everywhere, and with what changed."""

import re
from dataclasses import replace

import pytest

from faultcast.config import Config
from faultcast.flows.verdict_page import verdict_page
from faultcast.report.first_screen import first_screen
from faultcast.report.site import write_report
from tests.support.pages import read_page
from tests.support.shortcuts import analysed_without_papers, copied
from tests.support.warehouses import filled, record, week, weekly

DATES = {"1.0.0": 0, "2.0.0": 30, "2.0.1": 80, "3.0.0": 70}
OPEN = {"bug_type": "Bug", "status": "Open", "priority": "Major"}
FIXED = OPEN | {"status": "Closed", "resolution": "Fixed"}


def fixed(counts, first=0, **fields):
    bugs = weekly(counts, first, **FIXED | fields)
    return [replace(bug, resolved_at=bug.opened_at) for bug in bugs]


def planned(name, opened, priority):
    fields = {"bug_id": name, "version": "3.0.0", "fix_versions": ("4.0.0",), "priority": priority}
    return record(week(opened), **OPEN | fields)


def cells(out, first):
    """The cells of the row that begins so."""
    [row] = [line for line in out.splitlines() if line.startswith(f"{first}  ")]
    return re.split(r"  +", row)


@pytest.fixture(scope="module")
def widget(tmp_path_factory):
    """Line 1.0 is long unpatched, 2.0 and 3.0 share the work, and 4.0.0 is to come."""
    folder = tmp_path_factory.mktemp("first-screen")
    rows = [f"{version},{week(number).date()}" for version, number in DATES.items()]
    (folder / "dates.csv").write_text("\n".join(["version,released_on", *rows]))
    config = {"sources": {"tracker": {"release_dates": str(folder / "dates.csv")}}}
    records = [
        *fixed([4] * 30 + [1] * 70, version="1.0.0"),
        *fixed([3] * 70, 30, version="2.0.0"),
        *fixed([6] * 30, 70, version="3.0.0"),
        record(week(5), **OPEN | {"version": "1.0.0", "priority": "Blocker"}),
        planned("W-1", 97, "Blocker"),
        planned("W-2", 98, "Major"),
    ]
    warehouse = filled(folder / "warehouse", records, week(100), config)
    return analysed_without_papers(warehouse, config), config


def test_it_names_the_blockers_and_has_a_row_for_the_lines_that_matter(faultcast, widget):
    out = faultcast("status", "--warehouse", widget[0].path).out
    assert "3 faults are open, 2 of them severe." in out
    assert cells(out, "4.0.0") == ["4.0.0", "2", "1", "W-1"]
    assert cells(out, "3.0")[:2] == ["3.0", "3.0.0"] and cells(out, "2.0")[1] == "2.0.1"
    assert int(cells(out, "2.0")[2].split()[0]) == pytest.approx(26 * 3, rel=0.4)
    assert "\n1.0  " not in out
    assert "No patch for over a year: 1.0, with 1 severe fault open." in out
    assert "Maintain" not in out and "Since the run" not in out


def test_a_later_run_names_a_fault_that_became_severe_in_every_outlet(faultcast, widget, tmp_path):
    warehouse, config = copied(widget[0], tmp_path / "warehouse"), widget[1]
    raised = replace(planned("W-2", 98, "Critical"), changed_at=week(100, 1))
    analysed_without_papers(filled(warehouse.path, [raised], week(100, 2), config), config)
    with warehouse.read() as con:
        artifact = verdict_page(first_screen(con, None).blocks, []).replace("\\", "")
    report = read_page(write_report(warehouse, tmp_path / "report", Config(**config))).text
    in_order = [
        "3 faults are open, 3 of them severe.",
        "W-1, W-2",
        "No patch for over a year",
        "Widget 4.0.0: 1 new severe fault: W-2. Open severe faults: from 1 to 2.",
        "orecasts",
    ]
    for outlet in (faultcast("status").out, artifact, report):
        assert re.search(".*".join(map(re.escape, in_order)), " ".join(outlet.split()))


def test_old_faults_that_a_backfill_brings_to_light_are_not_called_new(faultcast, tmp_path):
    recent, old = fixed([3] * 60, 20), [record(week(5), **OPEN | {"priority": "Blocker"})]
    path = tmp_path / "warehouse"
    analysed_without_papers(filled(path, recent, week(80), known_from=week(20)))
    analysed_without_papers(filled(path, old, week(80)))
    out = " ".join(faultcast("status").out.split())
    assert "Open severe faults: from unknown to 1." in out
    assert "new severe" not in out


def test_an_end_is_named_only_at_a_cost_that_the_user_has_set(faultcast, widget, tmp_path):
    config = widget[1] | {"maintenance": {"weekly_cost_days": 500}}
    analysed_without_papers(copied(widget[0], tmp_path / "warehouse"), config)
    out = faultcast("status").out
    assert cells(out, "2.0")[-1] == "Could end now"
    assert cells(out, "3.0")[-1] == "A newer line ships"


def test_many_products_get_a_row_each_with_those_that_need_attention_first(faultcast, tmp_path):
    records = [
        *(bug for n in (2, 4, 6) for bug in fixed([n] * 70, product=f"Calm {n}")),
        *fixed([1] * 70, product="Blocked"),
        replace(planned("B-1", 68, "Blocker"), product="Blocked", version="1.0"),
        *fixed([5] * 57 + [0] * 12 + [1], product="Silent"),
        *fixed([1] * 5, product="Finished"),
    ]
    analysed_without_papers(filled(tmp_path / "warehouse", records, week(70)))
    out = faultcast("status").out
    rows = out.partition("Needs attention\n")[2].partition("\n\n")[0].splitlines()
    assert [row.split("  ")[0] for row in rows] == [
        "Silent",
        "Blocked",
        "Calm 6",
        "Calm 4",
        "Calm 2",
    ]
    assert cells(out, "Blocked")[2:] == ["1", "1", "1 severe in targets"]
    assert cells(out, "Blocked 4.0.0")[-1] == "B-1"
    assert "1 more product has had no fault in 26 weeks." in out


def test_hives_first_screen_takes_a_minute(faultcast, hive, tmp_path):
    analysed_without_papers(copied(hive, tmp_path / "warehouse"))
    out = faultcast("status").out.partition("HIVE, ")[2]
    assert len(out.split()) <= 300 and max(map(len, out.splitlines())) <= 100
    assert "3,111 faults are open, 243 of them severe" in out
    assert cells(out, "3.2.0")[1:] == ["30", "3", "HIVE-13697, HIVE-14925, HIVE-16674"]
    assert cells(out, "2.3")[3:6] == ["74", "12", "34 (5 severe)"]

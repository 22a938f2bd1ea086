"""What the events and the artifact say."""

from datetime import date, datetime, timedelta

import pytest
from markdown_it import MarkdownIt

from faultcast.config import Config
from faultcast.flows import notices
from faultcast.flows.verdict_page import verdict_page
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.tables.line_verdicts import LINE_VERDICTS
from tests.support.shortcuts import analysed_without_papers
from tests.support.warehouses import filled, select, week, weekly

LINE = {"source": "main", "product": "Widget", "line": "2.4", "as_of": date(2025, 1, 6)}


def test_a_plan_is_news_once_it_has_moved_four_weeks_from_what_was_said(tmp_path):
    nights = [
        ("ok", date(2025, 6, 2), False),
        ("ok", date(2025, 6, 23), False),
        ("ok", date(2025, 7, 7), True),
        ("ok", date(2025, 7, 7), False),
        ("below_threshold", date(2025, 7, 14), True),
        ("below_threshold", date(2025, 12, 1), False),
        ("beyond_horizon", None, True),
    ]
    said, heard = {}, []
    with Warehouse(tmp_path).transaction() as tx:
        for status, until, is_news in nights:
            tx.replace(LINE_VERDICTS, [LINE | {"plan_status": status, "maintain_until": until}])
            found = list(notices.changed_plans(tx.con, said))
            assert bool(found) == is_news, (status, until)
            heard += found
    assert heard[0].message == (
        "The maintenance plan for Widget 2.4 (main) is now: maintenance pays until 2025-07-07. "
        "It was: maintenance pays until 2025-06-02."
    )


def test_a_burst_is_told_once_and_a_tracker_is_stale_after_its_hours(tmp_path):
    warehouse = filled(tmp_path, weekly([5] * 20 + [90], version="1.0"), week(21, 1))
    analysed_without_papers(warehouse)
    [(source,)] = select(warehouse, "select distinct source from bugs")
    tracker = {"kind": "bugzilla", "url": "http://127.0.0.1", "products": ["Widget"]}
    config = Config.model_validate({"sources": {source: tracker, "new": tracker}})
    said = {}
    with warehouse.read() as con:
        [burst] = notices.weeks_outside_forecasts(con, said)
        assert f"90 faults in the week of {week(20):%Y-%m-%d}, above" in burst.message
        assert list(notices.weeks_outside_forecasts(con, said)) == []

        def stale_at(now: datetime):
            return [notice.path for notice in notices.stale_sources(con, config, now)]

        assert stale_at(week(21, 1) + timedelta(hours=35)) == ["new"]
        assert stale_at(week(21, 1) + timedelta(hours=37)) == [source, "new"]


@pytest.mark.parametrize(
    "name", ["<img src=x onerror=alert(1)>", "[a](http://b.example)", "**a** `b` &lt; ~~c~~ \\"]
)
def test_tracker_text_stays_text_in_the_artifact(tmp_path, name):
    with Warehouse(tmp_path).transaction() as tx:
        row = LINE | {"product": name, "summary": f"See {name}\n# now.", "is_simulated": True}
        tx.replace(LINE_VERDICTS, [row])
        page = verdict_page(tx.con, [])
    markdown = MarkdownIt("commonmark").enable("strikethrough")
    _, paragraph = (token.children for token in markdown.parse(page) if token.type == "inline")
    assert [token.type for token in paragraph if token.type != "text"] == [
        "strong_open",
        "strong_close",
    ]
    shown = "".join(token.content for token in paragraph)
    assert shown == f"{name} 2.4 (simulated data), as of 2025-01-06. See {name} # now."

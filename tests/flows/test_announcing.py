"""What the events and the artifact say."""

from datetime import date, datetime, timedelta

import pytest
from markdown_it import MarkdownIt

from faultcast.config import Config
from faultcast.flows import notices
from faultcast.flows.verdict_page import verdict_page
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.tables.line_verdicts import LINE_VERDICTS
from faultcast.warehouse.tables.product_forecasts import PRODUCT_VERDICTS
from faultcast.warehouse.tables.targets import TARGETS
from faultcast.words.blocks import Grid, Heading, Item, Items, Paragraph, Text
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
def test_tracker_text_stays_text_in_the_artifact(name):
    text = Text(f"{name}\n# a | b")
    blocks = [
        Heading(text.text),
        Paragraph(text.text),
        Grid(["Line", "Open"], [[text, text]], ["Open"]),
        Items("Since then", [Item(Text("1.0"), text.text)], shown=5),
    ]
    markdown = MarkdownIt("commonmark").enable(["strikethrough", "table"])
    parsed = markdown.parse(verdict_page(blocks, []))
    parts = [token.children for token in parsed if token.type == "inline"]
    marks = [token.type for part in parts for token in part if token.type != "text"]
    assert marks == ["strong_open", "strong_close"]
    shown, plain = ["".join(token.content for token in part) for part in parts], f"{name} # a | b"
    assert shown == [plain, plain, "Line", "Open", plain, plain, "Since then", f"1.0: {plain}"]


def test_a_severe_fault_is_news_once_and_only_in_a_coming_target(tmp_path):
    nights = [
        ({"3.0": ["W-1"]}, []),  # the first night says nothing of what was there before
        ({"3.0": ["W-1", "W-2"], "shipped": ["W-3"]}, [("3.0", ["W-2"])]),
        ({"3.0": ["W-2"], "shipped": ["W-3"]}, []),
        ({}, []),
        ({"4.0": ["W-2"]}, [("4.0", ["W-2"])]),
    ]
    product, said = {"source": "main", "product": "Widget"}, {}
    with Warehouse(tmp_path).transaction() as tx:
        tx.replace(PRODUCT_VERDICTS, [product])
        for severe, news in nights:
            stages = {name: "left_over" if name == "shipped" else "coming" for name in severe}
            rows = [
                product | {"target": name, "stage": stages[name], "severe_bugs": bugs}
                for name, bugs in severe.items()
            ]
            tx.replace(TARGETS, rows)
            found = list(notices.new_severe_faults(tx.con, said))
            assert [(each.subject["target"], each.facts["bugs"]) for each in found] == news
    assert found[0].message == "Widget 4.0 (main) has 1 new severe fault: W-2."

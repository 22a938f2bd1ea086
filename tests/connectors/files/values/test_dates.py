"""Dates written by `strftime` and `zoneinfo` come back as the moments they were."""

import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from faultcast.errors import FaultcastError
from tests.support.exports import as_csv, bugs_in, column_of, saved


def opened(folder, texts, **options):
    path = saved(folder, as_csv([["id", "opened"], *enumerate(texts, 1)]))
    return column_of(path, "opened_at", **options)


@pytest.mark.parametrize(
    "layout",
    [
        *("%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S.%f", "%Y/%m/%d %H:%M:%S", "%Y%m%d%H%M%S"),
        *("%Y%m%dT%H%M%S", "%Y年%m月%d日 %H:%M:%S", "%Y-%b-%d %H:%M:%S", "%d.%m.%Y, %H:%M:%S"),
        *("%d/%m/%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%m/%d/%y %H:%M:%S", "%d-%m-%Y %H.%M.%S"),
        *("%d/%b/%y %I:%M:%S %p", "%d %B %Y %H:%M:%S", "%B %d, %Y at %I:%M:%S\u202f%p", "%c"),
        *("%Y-%m-%dT%H:%M:%S.000%z", "%a, %d %b %Y %H:%M:%S %z", "%Y-%m-%d %H:%M:%S %Z"),
        *("%a %b %d %H:%M:%S %Z %Y", "%a %b %d %Y %H:%M:%S GMT%z (Pacific Time)"),
    ],
)
def test_every_layout_round_trips(tmp_path, layout):
    rng = random.Random(layout)
    moments = [datetime.fromtimestamp(rng.randrange(9 * 10**8, 17 * 10**8), UTC) for _ in range(60)]
    local = [moment.astimezone(ZoneInfo("America/Los_Angeles")) for moment in moments]
    zone = None if "%z" in layout.lower() else "america/los_angeles"
    found = opened(tmp_path, [moment.strftime(layout) for moment in local], timezone=zone)
    for got, moment, clock in zip(found, moments, local, strict=True):
        assert got == moment.replace(tzinfo=None) or (zone and clock.fold)


@pytest.mark.parametrize(
    "text",
    [
        *("45000.5", "45000,49999999999", "1678881600", "1678881600000", "1678881600000000"),
        *("15. März 2023 12:00", "15 mars 2023 12h00", "March 15th, 2023 12 p.m."),
        *("2023-03-15 17:30+05:30", "2023-03-15 08:00 EDT", "２０２３-０３-１５ 12:00"),
    ],
)
def test_other_spellings_of_one_noon(tmp_path, text):
    assert opened(tmp_path, [text]) == [datetime(2023, 3, 15, 12)]


def test_ambiguous_day_and_month_need_the_option(tmp_path):
    texts = ["01/01/2023", "01/02/2023"]
    with pytest.raises(FaultcastError, match=r"'01/02/2023' \(row 3.*--day-first or --month-first"):
        opened(tmp_path, texts)
    assert opened(tmp_path, texts, day_first=True)[1] == datetime(2023, 2, 1)
    assert opened(tmp_path, texts, day_first=False)[1] == datetime(2023, 1, 2)


def test_one_date_in_any_column_settles_day_and_month(tmp_path):
    path = saved(tmp_path, "id,opened,changed\n1,01/02/2023,01/13/2023")
    assert column_of(path, "opened_at") == [datetime(2023, 1, 2)]


def test_a_file_with_both_orders_is_refused(tmp_path):
    with pytest.raises(FaultcastError, match=r"row 2.*day first.*row 3.*month"):
        opened(tmp_path, ["13/01/2023", "01/13/2023"])


def test_hours_that_summer_time_skips_or_repeats_are_read(tmp_path):
    found = opened(tmp_path, ["2023-03-26 02:30", "2023-10-29 02:30"], timezone="Europe/Berlin")
    assert found == [datetime(2023, 3, 26, 1, 30), datetime(2023, 10, 29, 0, 30)]


def test_an_abbreviation_of_several_zones_needs_the_option(tmp_path):
    texts = ["2023-01-05 12:00 CST"]
    with pytest.raises(FaultcastError, match=r"row 2.*--timezone"):
        opened(tmp_path, texts)
    assert opened(tmp_path, texts, timezone="Asia/Shanghai") == [datetime(2023, 1, 5, 4)]
    assert opened(tmp_path, texts, timezone="America/Chicago") == [datetime(2023, 1, 5, 18)]
    with pytest.raises(FaultcastError, match="'Mars/Base' is not known"):
        opened(tmp_path, texts, timezone="Mars/Base")


@pytest.mark.parametrize(
    "text",
    [
        *("2023-02-30", "2023-01-05 25:00", "2023-13-01", "5 Foo 2023", "14:05", "2023", ""),
        *("0023-01-05", "1970-01-01", f"{datetime.now() + timedelta(400):%Y-%m-%d}"),
    ],
    ids=range(10),
)
def test_what_is_no_opening_time_is_reported_by_its_row(tmp_path, text):
    with pytest.raises(FaultcastError, match=r"1 bad row.*\n  row 3: "):
        opened(tmp_path, ["2023-01-05", text])


def test_placeholders_for_no_time_are_null(tmp_path):
    rows = [[i, "2023-01-05", text] for i, text in enumerate(["", "---", "NULL", "0000-00-00"])]
    path = saved(tmp_path, as_csv([["id", "opened", "resolved"], *rows]))
    assert [bug["resolved_at"] for bug in bugs_in(path)] == [None] * 4


def test_a_short_year_comes_first_where_the_last_number_can_be_no_year(tmp_path):
    found = opened(tmp_path, ["21/03/31 15:04", "21/04/02 09:00"])
    assert found == [datetime(2021, 3, 31, 15, 4), datetime(2021, 4, 2, 9)]

import pytest

from faultcast.config import Config
from faultcast.tasks.forecast.products.backtests import backtest_products
from faultcast.tasks.running.context import StepContext
from faultcast.warehouse.tables.product_forecasts import PRODUCT_VERDICTS
from tests.support.shortcuts import analysed_without_papers
from tests.support.warehouses import column, filled, record, select, week, weekly

WEEKS = 70
FIXED = {"resolution": "FIXED", "resolved_at": week(WEEKS - 1)}


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    bugs = [
        *weekly([6] * WEEKS, version="1.0", component="Parser", severity="minor"),
        *weekly([4] * WEEKS, version=None, component="Docs", severity="critical"),
        *weekly([5] * (WEEKS - 1) + [40], version=None, product="Plain"),
        *weekly([3] * 10, product="Ended", **FIXED),
        *weekly([2] * 2, first=WEEKS - 2, product="New"),
        record(week(WEEKS, days=1), product="Today"),
    ]
    return analysed_without_papers(filled(tmp_path_factory.mktemp("all"), bugs, week(WEEKS, 2)))


def verdict(warehouse, product):
    [row] = select(warehouse, "from product_verdicts where product = ?", product)
    return dict(zip(PRODUCT_VERDICTS.column_names, row, strict=True))


def test_a_product_s_faults_count_with_or_without_a_version(warehouse):
    found = verdict(warehouse, "Widget")
    assert found["expected_faults"] == pytest.approx(26 * 10, rel=0.08)
    assert found["lower_80"] < 26 * 10 < found["upper_80"]
    assert (found["as_of"], found["faults_per_week"]) == (week(WEEKS).date(), 10)
    assert (found["surprise"], found["last_week_faults"]) == (None, 10)
    assert "5 forecasts" in found["track_record"]  # from July to November
    assert "too few" in found["track_record"]
    assert column(warehouse, "select count(*) from product_verdicts_history") == [5]


def test_its_components_add_up_to_it(warehouse):
    [total] = column(
        warehouse, "select sum(median) from component_forecasts where horizon_weeks = 26"
    )
    assert total == pytest.approx(verdict(warehouse, "Widget")["expected_faults"], rel=0.05)


def test_a_week_far_outside_its_forecast_is_a_surprise(warehouse):
    found = verdict(warehouse, "Plain")
    assert found["surprise"] == "above"
    assert f"The week of {week(WEEKS - 1):%F} had 40 faults, above" in found["summary"]


@pytest.mark.parametrize(
    ("product", "status"),
    [("Ended", "not_live"), ("New", "too_little_data"), ("Today", "too_little_data")],
)
def test_what_cannot_be_forecast_has_a_reason_and_no_number(warehouse, product, status):
    found = verdict(warehouse, product)
    assert (found["status"], found["expected_faults"], found["surprise"]) == (status, None, None)
    assert found["summary"].startswith(f"No forecast. {found['reason']}")
    forecasts = "select distinct status, median from product_forecasts where product = ?"
    assert select(warehouse, forecasts, product) == [(status, None)]


def test_the_only_row_of_a_product_without_versions_says_what_the_product_s_does(warehouse):
    said = "select product, expected_faults, lower_80, upper_80, track_record from"
    assert select(warehouse, f"{said} verdicts where is_whole_product") == (
        select(warehouse, f"{said} product_verdicts where product = 'Plain'")
    )


def test_that_row_s_rate_is_judged_as_the_product_s_is(faultcast, warehouse):
    def judged(*release):
        options = ("--product", "Plain", "--max-faults-per-week", 8, *release)
        return faultcast("check", "--warehouse", warehouse.path, *options).out.partition(". ")[2]

    assert "It should stay within it from" in judged()
    assert judged("--release", "unspecified").startswith(judged().strip())


def test_the_backtest_sets_the_last_quarter_beside_what_came(warehouse):
    with warehouse.transaction() as tx:
        assert backtest_products(StepContext(tx, Config()), "tracker") > 0
        assert backtest_products(StepContext(tx, Config()), "tracker") == 0
    rules = "product = 'Widget' and horizon_weeks = 26 and method <> 'faultcast'"
    rows = f"select distinct round(median, 6), actual from product_backtests where {rules}"
    assert select(warehouse, rows) == [(260, 260)]


@pytest.mark.parametrize(
    ("product", "limit", "code", "words"),
    [
        ("Widget", 12, 0, "last four weeks: 10; the limit is 12."),
        ("Widget", 9, 2, "not expected to settle"),
        ("Ended", 1, 0, "no fault for 26 weeks"),
        ("New", 99, 1, "too little history"),
    ],
)
def test_check_judges_a_product_s_rate(faultcast, warehouse, product, limit, code, words):
    options = ("--product", product, "--max-faults-per-week", limit)
    done = faultcast("check", "--warehouse", warehouse.path, *options)
    assert done.code == code
    assert words in done.out + done.err


def test_faults_that_are_no_longer_marked_are_not_taken_for_none(tmp_path):
    bugs = [
        *weekly([8] * 60, bug_type="Bug"),
        *weekly([8] * 10, first=60, bug_type="Task"),
    ]
    found = verdict(analysed_without_papers(filled(tmp_path, bugs, week(WEEKS))), "Widget")
    assert (found["status"], found["expected_faults"]) == ("changed_habits", None)

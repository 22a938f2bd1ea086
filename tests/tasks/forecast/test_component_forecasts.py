import pytest

from faultcast.cli.printing.scorecard import print_scorecard
from faultcast.config import Config
from faultcast.tasks.forecast.components.backtests import backtest_components
from faultcast.tasks.forecast.components.forecasts import forecast_components
from faultcast.tasks.forecast.faults import forecast_releases
from faultcast.tasks.running.context import StepContext
from tests.support.warehouses import column, filled, select, week, weekly

WEEKS = 80
BUGS = [
    *weekly([6] * WEEKS, component="Parser", version="1.0"),
    *weekly([2] * WEEKS, component="Docs", version="2.0"),
    *weekly([1] * 10, component="Retired", version="1.0"),
    *weekly([9], first=WEEKS, component="Of the week in progress"),
    *weekly([3] * WEEKS, product="Plain"),
]


def analysed(path, bugs, known_until, **options):
    warehouse = filled(path, bugs, known_until, **options)
    with warehouse.transaction() as tx:
        forecast_releases(StepContext(tx, Config()))
        forecast_components(StepContext(tx, Config()))
    return warehouse


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    return analysed(tmp_path_factory.mktemp("components"), BUGS, week(WEEKS, days=6.5))


def test_each_active_component_gets_its_share_of_the_faults_to_come(warehouse):
    docs, parser = select(
        warehouse,
        "select product, component, as_of, recent_faults, share, median "
        "from component_forecasts where horizon_weeks = 13 order by component",
    )
    assert docs[:4] == ("Widget", "Docs", week(WEEKS).date(), 26)
    assert parser[:4] == ("Widget", "Parser", week(WEEKS).date(), 78)
    assert (docs[4], parser[4]) == pytest.approx((0.25, 0.75))
    assert (docs[5], parser[5]) == pytest.approx((26, 78), rel=0.12)


def test_a_line_s_forecast_is_split_by_its_own_components(warehouse):
    rows = "from line_component_forecasts where horizon_weeks = 13"
    busiest = f"select line, arg_max(component, median) {rows} group by all order by all"
    assert select(warehouse, busiest) == [("1.0", "Parser"), ("2.0", "Docs")]
    totals = column(
        warehouse,
        "select median from line_forecasts "
        "where product = 'Widget' and series = 'faults' and horizon_weeks = 13 order by line",
    )
    sums = column(warehouse, f"select sum(median) {rows} group by line order by line")
    assert sums == pytest.approx(totals, rel=0.1)


def test_the_backtest_replays_the_forecast_that_was_given_then(tmp_path, warehouse, capsys):
    origin = week(48)  # the first Monday of December
    then = analysed(tmp_path, BUGS, week(WEEKS), as_of=origin.date())
    with warehouse.transaction() as tx:
        assert backtest_components(StepContext(tx, Config()), "tracker") > 0
        assert backtest_components(StepContext(tx, Config()), "tracker") == 0
        print_scorecard(tx.con, None)
    assert "recent_rate" in capsys.readouterr().out
    ends = "select component, horizon_weeks, median, lower_80, upper_80"
    replayed = "from component_backtests where as_of = ? and method = ?"
    assert select(warehouse, f"{ends} {replayed} order by all", origin.date(), "faultcast") == (
        select(then, f"{ends} from component_forecasts order by all")
    )
    baseline = f"select component, median, actual {replayed} and horizon_weeks = 4 order by all"
    assert select(warehouse, baseline, origin.date(), "recent_rate") == [
        ("Docs", 8, 8),
        ("Parser", 24, 24),
        ("Retired", 0, 0),
    ]

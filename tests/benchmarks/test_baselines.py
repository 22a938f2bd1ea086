"""The benchmarks score what a user gets, against rules that are what their names say."""

import numpy as np
import pytest

from benchmarks import backlog, components, plans
from benchmarks.trackers import Export, opened
from faultcast.config import Config
from faultcast.models.backlog.replay import replay_product
from faultcast.models.backlog.turnover import Cohorts, Turnover
from faultcast.models.forecast.weekly import NEVER
from faultcast.tasks.forecast.components.backtests import backtest_components
from faultcast.tasks.forecast.components.inputs import load_components
from faultcast.tasks.running.context import StepContext


def test_the_components_score_is_that_of_the_backtest(shared):
    with opened(Export("storm", shared / "data/trackers/storm/bugs.csv")) as tx:
        backtest_components(StepContext(tx, Config()), "storm")
        [(cases, ratio)] = tx.con.sql(
            "select cases, error_ratio from component_scores "
            "where method = 'faultcast' and horizon_weeks = 13"
        ).fetchall()
        tally = components.by_half_lives(load_components(tx.con, Config(), "storm"), 13)
    assert tally.cases == cases
    assert tally.ratio(components.SHIPPED) == pytest.approx(ratio, abs=0.001)


def test_the_rules_of_the_trend_are_right_on_a_backlog_that_grows_steadily():
    weeks = np.arange(1000, 1200)
    cohorts = Cohorts(
        opened=weeks,
        resolved=np.full(200, NEVER),
        is_migrated=np.zeros(200, bool),
        bugs=np.full(200, 3),
    )
    errors = backlog.records([replay_product(Turnover.until(cohorts, 1200))], 13)["open"]
    assert errors.baseline_errors["same_change"] == 0
    assert errors.baseline_errors["yearly_change"] == 0
    assert errors.baseline_errors["unchanged"] > 0.05


def test_plans_are_set_against_the_best_single_rule_and_not_the_curve(capsys):
    replays = [
        plans.Replay(9, {plans.USUAL_CHANCE: 2}, {"best_curve": 20, "stop_now": 2}),
        plans.Replay(9, {plans.USUAL_CHANCE: 2}, {"best_curve": 2, "stop_now": 8}),
    ]
    plans.print_ratios([2, 2], replays)
    printed = capsys.readouterr().out
    assert "Over stop_now, the best single method on all trackers: 0.5\n" in printed
    assert "proved best on each tracker: 1.0\n" in printed

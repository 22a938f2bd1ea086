import numpy as np
import pytest

from faultcast.models.backlog.hazards import expected_cleared, staying_open
from faultcast.models.backlog.heading import trend_of, weeks_to_clear
from faultcast.models.backlog.inflow import FaultForecasts
from faultcast.models.backlog.replay import replay_lines, replay_product
from faultcast.models.backlog.turnover import AGE_GROUPS, Cohorts, Turnover
from faultcast.models.forecast.weekly import NEVER

START = 105_000  # a week of 2013


def turnover(opened, resolved, weeks, is_migrated=False):
    """`opened` and `resolved` count weeks from START."""
    flags = np.broadcast_to(is_migrated, len(opened))
    cohorts = Cohorts(
        START + opened, (START + resolved).clip(max=NEVER), flags, np.ones(len(opened))
    )
    return Turnover.until(cohorts, START + weeks)


def simulated(rng, weekly_reports, patience=0.7):
    """Waiting times with a long tail: P(wait > t) = (1 + t)^-patience."""
    opened = np.repeat(np.arange(len(weekly_reports)), rng.poisson(weekly_reports))
    return opened, opened + rng.pareto(patience, len(opened)).clip(max=NEVER).astype(int)


def without_forecasts(product, lines):
    return replay_lines(product, [(line, None) for line in lines])


def latest(replay, measure, weeks=13):
    forecast = replay.forecasts(weeks)[measure]
    return forecast.lower_80[-1], forecast.median[-1], forecast.upper_80[-1]


@pytest.mark.parametrize("seed", range(5))
def test_the_weekly_counts_are_those_of_counting_bug_by_bug(seed):
    rng = np.random.default_rng(seed)
    opened, resolved = simulated(rng, np.full(260, 2.0))
    counted = turnover(opened, resolved, 250)
    for week in rng.integers(opened.min(), 237, 8):
        origin = np.array([START + week])
        is_open = (opened < week) & (resolved >= week)
        assert counted.open_at(origin) == is_open.sum()
        assert counted.cleared(origin, 13) == np.sum(is_open & (resolved < week + 13))
        bins = [*AGE_GROUPS, NEVER]
        row = week - opened.min()
        at_risk = np.histogram(week - opened[is_open | (opened == week)], bins)[0]
        assert counted.at_risk[row].tolist() == at_risk.tolist()
        left = np.histogram(week - opened[resolved == week], bins)[0]
        assert counted.resolved[row].tolist() == left.tolist()


def test_a_constant_hazard_gives_the_geometric_law():
    hazards = np.full((1, len(AGE_GROUPS)), 0.1)
    five_of_each_age = np.full((1, len(AGE_GROUPS)), 5.0)
    assert expected_cleared(five_of_each_age, hazards, 13) == pytest.approx(60 * (1 - 0.9**13))
    assert staying_open(hazards, 13) == pytest.approx(0.9 * (1 - 0.9**13) / 0.1)


def test_the_forecast_finds_a_simulated_truth_that_a_burn_down_misses():
    opened, resolved = simulated(np.random.default_rng(0), np.full(200, 200.0))
    replay = replay_product(turnover(opened, resolved, 200))
    ages = 200 - opened[resolved >= 200]
    true_cleared = np.sum(1 - ((1 + ages + 13) / (1 + ages)) ** -0.7)
    true_open = len(ages) - true_cleared + 200 * np.sum((1.0 + np.arange(1, 14)) ** -0.7)
    assert latest(replay, "cleared")[1] == pytest.approx(true_cleared, rel=0.1)
    assert latest(replay, "open")[1] == pytest.approx(true_open, rel=0.02)
    assert replay.baselines(13)["cleared"]["burn_down"][-1] > 2.5 * true_cleared


@pytest.mark.parametrize("seed", range(4))
def test_a_forecast_sees_no_resolution_and_no_report_from_after_its_origin(seed):
    rng = np.random.default_rng(seed)
    opened, resolved = simulated(rng, np.full(220, 12.0))
    line = rng.integers(0, 2, len(opened))

    def replays(opened, resolved, line, weeks):
        product = turnover(opened, resolved, weeks)
        lines = [turnover(opened[line == n], resolved[line == n], weeks) for n in (0, 1)]
        return [replay_product(product), *without_forecasts(product, lines)]

    whole = replays(opened, resolved, line, 220)
    origin = rng.choice(whole[0].origins[5:-5])
    seen = opened < origin - START
    as_then = np.where(resolved < origin - START, resolved, NEVER)
    cut = replays(opened[seen], as_then[seen], line[seen], origin - START)
    for replayed, live in zip(whole, cut, strict=True):
        for weeks in (4, 13, 26):
            for measure, forecast in replayed.forecasts(weeks).items():
                then = forecast.take(replayed.origins == origin)
                assert (then.lower_80, then.median, then.upper_80) == latest(live, measure, weeks)


def test_a_mass_closure_is_not_expected_to_go_on():
    opened, resolved = simulated(np.random.default_rng(1), np.full(230, 30.0), patience=0.3)
    is_swept = (resolved >= 196) & (opened < 150) & (np.arange(len(opened)) % 2 == 0)
    resolved = np.where(is_swept, 196, resolved)
    came = np.sum((opened < 200) & (resolved >= 200) & (resolved < 213))
    assert is_swept.sum() > 4 * came
    replay = replay_product(turnover(opened, resolved, 200))
    assert latest(replay, "cleared")[1] == pytest.approx(came, rel=0.25)


def test_migrated_bugs_are_open_but_are_no_new_reports():
    opened = np.array([0, 0, 0, 1])
    counted = turnover(opened, np.array([NEVER, 2, NEVER, NEVER]), 4, [True, True, False, False])
    assert counted.reported.tolist() == [1, 1, 0, 0]
    assert counted.open_at(START + np.arange(5)).tolist() == [0, 3, 4, 3, 3]
    assert counted.at_risk[:, -1].tolist() == [0, 2, 2, 1, 1]


@pytest.mark.parametrize("seed", range(20))
def test_any_history_gives_ordered_counts_within_what_is_possible(seed):
    rng = np.random.default_rng(seed)
    weeks = int(rng.integers(1, 150))
    rates = rng.choice([0, 0.1, 3, 40], weeks, p=rng.dirichlet(np.ones(4)))
    opened, resolved = simulated(rng, rates, patience=rng.choice([0.02, 0.5, 20]))
    product = turnover(opened, resolved, weeks)
    lines = [turnover(opened[rows], resolved[rows], weeks) for rows in (slice(0), slice(9, None))]
    for replay in (replay_product(product), *without_forecasts(product, lines)):
        for measure, forecast in replay.forecasts(26).items():
            most = replay.open_now if measure == "cleared" else np.inf
            assert np.all((forecast.lower_80 >= 0) & (forecast.lower_80 <= forecast.median))
            assert np.all((forecast.median <= forecast.upper_80) & (forecast.upper_80 <= most))


def test_a_product_whose_reports_have_stopped_is_not_expected_to_grow():
    opened, resolved = simulated(np.random.default_rng(3), np.full(100, 30.0))
    replay = replay_product(turnover(opened, resolved, 108))
    came = np.sum(resolved >= 121)
    assert latest(replay, "open")[1] == pytest.approx(came, rel=0.1)


@pytest.mark.parametrize(
    ("faults_a_week", "recent_faults", "new"), [(0, 260, 0), (4, 260, 52), (4, 127.5, 104)]
)
def test_a_line_takes_in_its_forecast_faults_and_the_other_reports_that_come_with_them(
    faults_a_week, recent_faults, new
):
    opened = np.repeat(np.arange(100), 10)
    line = turnover(opened, np.full(1000, NEVER), 100)
    weekly = np.full((1, 26), float(faults_a_week))
    faults = FaultForecasts(np.array([line.end]), weekly, np.array([recent_faults]))
    [replay] = replay_lines(line, [(line, faults)])
    assert latest(replay, "open")[1] == pytest.approx(1000 + new, abs=2)


def test_reports_that_come_last_are_the_likeliest_to_be_open():
    hazards = np.full((1, len(AGE_GROUPS)), 0.5)
    assert staying_open(hazards, 3, np.array([[8, 0, 0], [0, 0, 8]])).tolist() == [1, 4]


def test_a_trend_needs_more_than_a_median_on_one_side():
    assert trend_of(100, 120, 104, 140) == "growing"
    assert trend_of(100, 103, 80, 125) == "steady"
    assert trend_of(100, 80, 60, 95) == "shrinking"
    assert trend_of(0, 3, 0, 8) == "clear"


def test_a_clearing_is_in_sight_only_where_reports_have_dried_up():
    rng = np.random.default_rng(2)
    opened = np.repeat(np.arange(100), 60)
    resolved = opened + rng.geometric(0.25, len(opened)) - 1
    product = turnover(opened, resolved, 100)
    is_old = opened < 90
    lines = [turnover(opened[rows], resolved[rows], 100) for rows in (is_old, ~is_old)]
    forecasts = [
        FaultForecasts(np.array([START + 100]), np.full((1, 26), weekly), np.array([recent]))
        for weekly, recent in ((0, 16 * 60), (60, 10 * 60))
    ]
    old, new = replay_lines(product, list(zip(lines, forecasts, strict=True)))
    # Half of the time, none of n bugs is left after t weeks if (1 - 0.75^t)^n = 1/2.
    true_weeks = np.log(1 - 0.5 ** (1 / old.open_now[-1])) / np.log(0.75)
    assert weeks_to_clear(old) == pytest.approx(true_weeks, abs=5)
    assert weeks_to_clear(new) is None
    assert weeks_to_clear(replay_product(product)) is None

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.targets_fit import fit
from faultcast.models.forecast.weekly import NEVER
from faultcast.models.scoring import record_of
from faultcast.models.targets.constants import FITTED
from faultcast.models.targets.forecast import product_hazards
from faultcast.models.targets.replay import (
    FEW_CLOSINGS,
    NOTHING_OPEN,
    SHORT_HISTORY,
    replay_targets,
)
from faultcast.models.targets.scope import scopes
from faultcast.models.targets.stays import Stays, TargetHistory

START = 105_000  # a week of 2013
CYCLE = 20  # weeks between releases


def history_of(rows, weeks, shipped=()):
    """Rows are (item, target, entered, left, ends_closed, next_closed), in weeks from START."""
    item, target, entered, left, ends_closed, next_closed = np.array(rows, int).reshape(-1, 6).T
    ships = np.full(max(target.max(initial=0) + 1, len(shipped)), NEVER)
    ships[: len(shipped)] = shipped

    def dated(values):
        return (START + values).clip(max=NEVER)

    stays = Stays(item, target, dated(entered), dated(left), ends_closed > 0, dated(next_closed))
    numbered = np.ones(len(ships), bool)
    return TargetHistory(stays, numbered, dated(ships), START, START, START + weeks)


def simulated(seed, patience=0.3, weeks=200):
    """Six items a week get one of the next two releases, and wait with a long tail:
    P(wait > t) = (1 + t)^-patience. When a release ships, half of what is open goes on to the next
    and the rest loses its target."""
    rng = np.random.default_rng(seed)
    rows = []
    for item, week in enumerate(np.repeat(np.arange(weeks), rng.poisson(6, weeks)).tolist()):
        closed = week + int(min(rng.pareto(patience), NEVER))
        target = week // CYCLE + rng.integers(2)
        while True:
            ships = (target + 1) * CYCLE - 1
            rows.append((item, target, week, min(closed, ships), closed <= ships, closed))
            if closed <= ships or rng.random() < 0.5:
                break
            week, target = ships, target + 1
    return history_of(rows, weeks, np.arange(1, weeks // CYCLE + 3) * CYCLE - 1)


def ends(replay, weeks, rows):
    return np.array(list(vars(replay.forecasts(weeks).take(rows)).values()))


def latest(history, target, weeks=13):
    replay = replay_targets(history)
    return ends(replay, weeks, replay.is_latest & (replay.targets == target))[:, 0]


@pytest.mark.parametrize(("seed", "whole_from"), [(0, 0), (1, 0), (2, 70)])
def test_cases_and_outcomes_are_those_of_counting_stay_by_stay(seed, whole_from):
    history = simulated(seed)
    numbered = np.arange(len(history.shipped)) != 5
    early = history.shipped - 3 * (np.arange(len(numbered)) % 2)
    history = replace(history, is_numbered=numbered, shipped=early, whole_from=START + whole_from)
    expected = []
    for target in np.flatnonzero(numbered):
        own = history.stays.take(history.stays.target == target)
        for week in range(START + max(26, whole_from + 13), history.end - 13 + 1):
            is_open = (own.entered < week) & (own.left >= week)
            ago = week - own.left[own.ends_closed & (own.left < week)]
            if is_open.sum() >= 10 and np.sum(ago <= 13) >= 3 and week <= early[target]:
                closed = np.sum(is_open & (own.next_closed < week + 13))
                burn_down = min(is_open.sum(), np.sum(ago <= 4) * 13 / 4)
                expected.append((target, week, is_open.sum(), closed, burn_down))
    replay = replay_targets(history)
    rows, cases = replay.is_case(13), replay.cases(13)
    columns = (replay.targets[rows], replay.origins[rows], replay.open_now[rows], cases.actual)
    assert len(expected) > 100
    assert list(zip(*columns, cases.baselines["burn_down"], strict=True)) == expected


@pytest.mark.parametrize("week", [60, 99, 100, 147])
def test_nothing_after_an_origin_changes_its_forecast(week):
    history, origin = simulated(3), START + week
    rng = np.random.default_rng(week)

    def otherwise(weeks):
        return np.where(weeks < origin, weeks, origin + rng.integers(0, 9, len(weeks)))

    stays = history.stays
    entered = otherwise(stays.entered)
    left = np.maximum(otherwise(stays.left), entered)
    other_future = Stays(
        stays.item,
        np.where(entered < origin, stays.target, rng.permutation(stays.target)),
        entered,
        left,
        np.where(left < origin, stays.ends_closed, rng.random(len(left)) < 0.5),
        np.where(stays.next_closed < origin, stays.next_closed, np.maximum(left, origin)),
    )
    changed = replace(history, stays=other_future, shipped=otherwise(history.shipped))
    replays = [replay_targets(each) for each in (history, changed, replace(history, end=origin))]
    for weeks in (4, 13):
        seen = []
        for replay in replays:
            rows = replay.fits_rule & (replay.origins == origin)
            assert rows.any()
            seen.append(np.vstack([ends(replay, weeks, rows), replay.burn_down(weeks)[rows]]))
        assert seen[0].tolist() == seen[1].tolist() == seen[2].tolist()


def test_an_item_that_moves_out_is_not_taken_for_closed_or_for_waiting():
    rng = np.random.default_rng(0)
    entered = rng.integers(0, 150, 200_000)
    closed = entered + rng.geometric(0.05, len(entered)) - 1
    moved = entered + rng.geometric(0.1, len(entered)) - 1
    columns = (
        entered * 0,
        entered * 0,
        entered,
        np.minimum(closed, moved),
        closed <= moved,
        closed,
    )
    history = history_of(np.column_stack(columns), 150)
    hazards = product_hazards(history.flow_of(history.known))
    assert hazards[-1, 1:7] == pytest.approx(0.05, rel=0.1)


@pytest.mark.parametrize("patience", [0.08, 0.3, 0.8])
def test_slow_and_fast_products_are_forecast_better_than_by_a_burn_down(patience):
    replays = [replay_targets(simulated(seed, patience)) for seed in range(3)]
    record = record_of(replay.cases(13) for replay in replays)
    assert record.error < 0.8 * record.baseline_errors["burn_down"]
    assert record.coverage_80 > 0.72


@pytest.mark.parametrize("level", [-1.0, 2.5])
def test_a_product_s_own_misses_correct_constants_that_do_not_suit_it(level):
    wrong = replace(FITTED, weights=replace(FITTED.weights, level=level))
    replay = replay_targets(simulated(0), wrong)
    origins, cases = replay.origins[replay.is_case(13)], replay.cases(13)
    first = record_of([cases.take(origins < origins.min() + 13)])
    later = record_of([cases.take(origins > START + 120)])
    assert later.error < 0.6 * first.error


def test_forecasts_are_whole_ordered_within_what_is_open_and_grow_with_the_horizon():
    replay = replay_targets(simulated(4))
    forecasts = np.array([ends(replay, weeks, slice(None)) for weeks in range(1, 27)])
    median, lower, upper = forecasts.transpose(1, 0, 2)
    assert np.all(forecasts == forecasts.round())
    assert np.all((lower >= 0) & (lower <= median) & (median <= upper) & (upper <= replay.open_now))
    assert np.all(np.diff(median, axis=0) >= 0)
    for weeks in (0, 27):
        with pytest.raises(ValueError, match="1 to 26 weeks"):
            replay.forecasts(weeks)


def with_waiting_target(history, count, age):
    """Adds an unnumbered target, whose items all came `age` weeks before the end."""
    target = len(history.shipped)
    added = (-1, target, history.end - age, NEVER, False, NEVER)
    columns = zip(vars(history.stays).values(), added, strict=True)
    stays = Stays(*(np.append(values, [value] * count) for values, value in columns))
    numbered, shipped = np.append(history.is_numbered, False), np.append(history.shipped, NEVER)
    return replace(history, stays=stays, is_numbered=numbered, shipped=shipped), target


def test_little_is_expected_of_a_target_that_lies_idle():
    history = simulated(5)
    assert latest(*with_waiting_target(history, 100, age=1))[0] > 25
    assert latest(*with_waiting_target(history, 100, age=60))[0] <= 2


def test_a_small_unnumbered_target_is_forecast_but_is_no_case():
    history, target = with_waiting_target(simulated(5), 2, age=3)
    replay = replay_targets(history)
    rows = replay.targets == target
    assert replay.origins[rows].tolist() == [history.end]
    assert replay.open_now[rows].tolist() == [2]
    assert not replay.fits_rule[rows].any()
    assert np.isnan(replay.actuals(4)[rows]).all()


def test_too_little_to_go_on_is_an_obstacle():
    history = simulated(6)
    assert replay_targets(replace(history, whole_from=history.end - 12)) == SHORT_HISTORY
    assert replay_targets(replace(history, whole_from=history.end - 13)).is_latest.any()
    assert replay_targets(history_of([], 50)) == FEW_CLOSINGS
    done, waiting = (0, 0, 1, 5, True, 5), (1, 0, 1, NEVER, False, NEVER)
    assert replay_targets(history_of([done] * 2 + [waiting], 50)) == FEW_CLOSINGS
    assert replay_targets(history_of([done] * 3, 50)) == NOTHING_OPEN


def test_scope_counts_each_item_once_by_its_latest_stay():
    rows = [
        (1, 0, 0, 1, True, 1),  # closed, and reopened two weeks later
        (1, 0, 3, NEVER, False, NEVER),
        (2, 0, 0, 2, False, 3),  # postponed, and closed there
        (2, 1, 2, 3, True, 3),
        (3, 0, 1, 1, True, 1),  # moved out, back in and closed, all in one week
        (3, 0, 1, 1, False, 1),
        (4, 0, 2, 9, True, 9),  # closed after the end
    ]
    first, second = scopes(history_of(rows, 5)).values()
    assert (first.origins - START).tolist() == [0, 1, 2, 3, 4, 5]
    assert first.open_items.tolist() == [0, 2, 1, 1, 2, 2]
    assert first.closed.tolist() == [0, 0, 2, 2, 1, 1]
    assert first.moved_out.tolist() == [0, 0, 0, 1, 1, 1]
    assert second.closed.tolist() == [0, 0, 1, 1]
    assert scopes(history_of([], 5)) == {}


def test_constants_fitted_on_a_simulation_suit_another_like_it():
    constants = fit({"simulated": [simulated(7), simulated(8)]})
    record = record_of(replay_targets(simulated(seed), constants).cases(13) for seed in (9, 10))
    assert 0.7 < record.coverage_80 < 0.92
    assert record.error < 0.6 * record.baseline_errors["burn_down"]

from datetime import date

import numpy as np
import pytest

from faultcast.models.forecast.lineup import Lineup
from faultcast.models.forecast.weekly import Weekly, Withdrawn
from faultcast.models.weeks import monday_of, week_of
from tests.support.histories import FIRST, history_of


def test_a_week_runs_from_monday_to_sunday():
    assert monday_of(week_of(date(2024, 3, 10))) == date(2024, 3, 4)
    assert monday_of(week_of(date(2024, 3, 11))) == date(2024, 3, 11)


@pytest.mark.parametrize("seed", range(5))
def test_sparse_weeks_give_the_sums_of_a_dense_grid(seed):
    rng = np.random.default_rng(seed)
    grid = rng.poisson(0.5, (6, 40)).astype(float)
    grid[:, 3] += 1
    release, week = np.indices(grid.shape).reshape(2, -1)[:, rng.permutation(grid.size)]
    weekly = Weekly.of(6, release, week, grid[release, week])
    first, end = np.sort(rng.integers(0, 41, 2))
    everyone = np.arange(6)
    assert weekly.between(everyone, first, end).tolist() == grid[:, first:end].sum(1).tolist()
    assert weekly.until(2, 30).tolist() == np.trim_zeros(grid[2, :30], "f").tolist()
    reached = (grid.cumsum(axis=1) >= 4).argmax(axis=1)
    assert weekly.week_reaching(everyone, np.full(6, 4.0)).tolist() == reached.tolist()
    weights = rng.random((10, 2))
    assert weekly.weighted_sums(30, weights) == pytest.approx(grid[:, 29:19:-1] @ weights)


@pytest.mark.parametrize("weeks", [1, 4, 13])
def test_withdrawn_bugs_stand_as_counting_them_one_by_one_gives(weeks):
    rng = np.random.default_rng(weeks)
    release, week = rng.integers(0, 3, 200), rng.integers(20, 60, 200)
    last_origin = week + rng.integers(1, 20, 200)
    withdrawn = Withdrawn(3, release, week, last_origin, np.ones(200))
    everyone = np.arange(3)
    for origin in range(15, 65):
        end = origin + weeks
        stands = (origin <= week) & (week < end) & (end <= last_origin)
        counted = np.bincount(release[stands], minlength=3).tolist()
        assert withdrawn.standing_after(everyone, np.full(3, origin), weeks).tolist() == counted
        assert withdrawn.standing_at(end).between(everyone, origin, end).tolist() == counted


def test_versions_are_ordered_as_numbers():
    names = ["0.9", "1", "v1.0.1", "1.2.x", "1.10", "XI 10.2 (iOS 9.1)", "1.0-rc1"]
    history = history_of({name: [1] for name in [*names, "1.0.0", "pike"]})
    assert history.version_rank.tolist() == [0, 2, 3, 4, 5, 6, 1, 2, -1]


def older_and_newer(counts, **fields):
    lineup = Lineup(history_of(counts, **fields), FIRST + 3)
    older, newer = lineup.on_older_and_newer(lineup.total[:, None])
    return older[:, 0].tolist(), newer[:, 0].tolist()


def test_the_higher_number_is_newer_even_if_old_bugs_were_relabelled_to_it():
    counts = {"1.10": [1, 0, 0], "1.9": [0, 10, 0], "trunk": [5, 5, 5], "2.0": [0, 0, 100]}
    older, newer = older_and_newer(counts, product=[0, 0, 0, 1])
    assert (older[:2], newer[:2]) == ([10, 0], [0, 1])


def test_code_names_are_ordered_by_their_dates_or_else_by_their_faults():
    counts = {"zed": [1, 0, 0], "antelope": [0, 10, 0], "bobcat": [0, 0, 100]}
    assert older_and_newer(counts) == ([0, 1, 11], [110, 100, 0])
    starts = {"zed": 2, "antelope": 1, "bobcat": 0}
    assert older_and_newer(counts, starts=starts) == ([110, 100, 0], [0, 1, 11])


def test_a_code_name_among_numbers_ranks_with_the_release_before_it():
    counts = {"1": [10, 0, 0], "2": [0, 0, 100], "preview": [0, 1, 0]}
    assert older_and_newer(counts) == ([0, 11, 0], [100, 0, 100])


def test_a_case_needs_a_number_or_a_start_enough_faults_and_a_known_outcome():
    busy, late = [2] * 10 + [0] * 26, [0] * 3 + [2] * 7 + [0] * 26
    counts = {"1.0": busy, "2.0": late, "pike": busy, "trunk": busy}
    everyone = np.arange(4)
    assert history_of(counts).is_case(everyone, FIRST + 10).tolist() == [True, False, False, False]
    assert not history_of(counts).is_case(everyone, FIRST + 11).any()
    dated = history_of(counts, starts=dict.fromkeys(counts, 0))
    assert dated.is_case(everyone, FIRST + 10).tolist() == [True, False, True, False]

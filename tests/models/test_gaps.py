"""What stands in for a missing week, and which replays it spoils."""

import numpy as np

from faultcast.models.gaps import filled, is_unspoilt


def test_a_gap_is_bridged_from_the_rate_before_it_to_that_after():
    weekly = np.array([10.0] * 8 + [0] * 4 + [20] * 8)
    assert filled(weekly, weekly == 0).tolist() == [10] * 8 + [12, 14, 16, 18] + [20] * 8


def test_a_gap_at_the_end_carries_on_each_columns_rate_in_whole_counts():
    weekly = np.array([[3.0, 0], [3, 1]] * 4 + [[0, 0]] * 6)
    assert filled(weekly, np.arange(14) >= 8)[8:].sum(axis=0).tolist() == [18, 3]


def test_a_replay_is_spoilt_by_a_gap_in_its_horizon_or_in_the_eight_weeks_before():
    origins = np.arange(90, 115)
    spoilt = origins[~is_unspoilt(np.array([100, 101]), origins, weeks=4)]
    assert spoilt.tolist() == list(range(97, 110))

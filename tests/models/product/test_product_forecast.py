from datetime import date

import numpy as np
import pytest

from faultcast.models.forecast.weekly import NEVER
from faultcast.models.product.forecast import forecast_product
from faultcast.models.product.reports import Reports
from faultcast.models.scoring import log_error
from faultcast.models.weeks import week_of

START = week_of(date(2013, 3, 4))


def reports(weekly, withdrawn=None, after=0, missing=()):
    """Each week's `withdrawn` reports count as faults too, at its next `after` origins."""
    weeks = START + np.arange(len(weekly))
    withdrawn = np.zeros(len(weekly)) if withdrawn is None else withdrawn
    return Reports(
        START,
        START + len(weekly),
        week=np.tile(weeks, 2),
        last_origin=np.concatenate([np.full(len(weeks), NEVER), weeks + after]),
        faults=np.concatenate([weekly, withdrawn]).astype(float),
        missing=START + np.array(missing, np.int64),
    )


def latest(*arguments, **options):
    found = reports(*arguments, **options)
    return forecast_product(found, np.array([found.end]))


@pytest.mark.parametrize("rate", [0.3, 2, 40])
def test_a_level_poisson_rate_is_found_on_average(rate):
    weekly = np.random.default_rng(0).poisson(rate, 3000)
    origins = START + np.arange(100, 3000, 20)
    found = forecast_product(reports(weekly), origins).weekly(26).mean()
    assert found == pytest.approx(rate, rel=0.08)


def test_reports_that_will_be_withdrawn_are_not_carried_forward():
    found = latest(np.full(120, 20), withdrawn=np.full(120, 20), after=8)
    assert found.standing[0, -9:] == pytest.approx([1] + [0.5] * 8, abs=0.01)
    assert found.baselines(13)["recent_rate"] == 13 * 20 + 8 * 20
    assert found.total(13).median == pytest.approx(13 * 20, rel=0.05)
    lower, upper = found.next_week_95()
    assert 20 < lower < 40 < upper


def test_one_burst_moves_it_far_less_than_the_last_quarter():
    weekly = np.full(120, 10)
    weekly[-5] = 270
    found = latest(weekly)
    assert found.baselines(26)["recent_rate"] == 780
    assert 260 < found.total(26).median < 480


def test_a_missing_week_is_not_a_quiet_one():
    weekly = np.full(120, 10)
    holed = np.where(np.isin(np.arange(120), range(108, 116)), 0, weekly)
    assert latest(holed, missing=range(108, 116)).rate == latest(weekly).rate


def test_fewer_are_expected_between_christmas_and_new_year():
    found = latest(np.full(week_of(date(2014, 12, 15)) - START, 10))
    assert found.weekly(4)[0] / found.rate == pytest.approx([1, 0.5, 0.5, 1])


def test_the_holidays_are_no_fall():
    weekly = np.full(week_of(date(2015, 1, 5)) - START, 10)
    weekly[-2:] = 5
    assert latest(weekly).without_holidays(4).tolist() == [[10, 10, 10, 10]]


def test_it_beats_the_last_quarter_where_the_rate_drifts():
    rng = np.random.default_rng(0)
    rates = 8 * np.exp(rng.normal(0, 0.03, 2000).cumsum()) * rng.gamma(2, 0.5, 2000)
    weekly, origins = rng.poisson(rates), np.arange(60, 1970, 13)
    found = forecast_product(reports(weekly), START + origins)
    came = np.array([weekly[origin : origin + 26].sum() for origin in origins])
    rule = np.array([2 * weekly[origin - 13 : origin].sum() for origin in origins])
    assert log_error(found.total(26).median, came).mean() < log_error(rule, came).mean()
    assert 0.7 < found.total(26).holds(came).mean() < 0.95


@pytest.mark.parametrize("seed", range(10))
def test_any_history_gives_ordered_counts_that_see_nothing_after_their_origin(seed):
    rng = np.random.default_rng(seed)
    weeks = int(rng.integers(2, 400))
    weekly, withdrawn = rng.poisson(rng.choice([0, 0.1, 3, 400], (2, weeks)))
    origin = int(rng.integers(1, weeks))
    replayed = forecast_product(reports(weekly, withdrawn, 5), START + np.array([origin, weeks]))
    then = latest(weekly[:origin], withdrawn[:origin], 5)
    for name, values in vars(then.total(26)).items():
        assert getattr(replayed.total(26), name)[0] == values[0]
    for each in (then.total(4), then.total(26), then.moving_rate(4)):
        assert np.all((each.lower_80 >= 0) & (each.lower_80 <= each.median + 1e-9))
        assert np.all(each.median <= each.upper_80 + 1e-9)

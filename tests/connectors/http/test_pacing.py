import pytest

from faultcast.connectors.http.pacing import PageSize, RateLimit, in_order
from faultcast.errors import FaultcastError


def test_after_one_seconds_burst_requests_are_evenly_spaced():
    limit = RateLimit(4, clock=lambda: 100.0)
    assert [limit.reserve() for _ in range(7)] == [0, 0, 0, 0, 0.25, 0.5, 0.75]


def test_a_pause_holds_back_every_later_request():
    limit = RateLimit(4, clock=lambda: 100.0)
    limit.pause(30)
    assert [limit.reserve(), limit.reserve()] == [30, 30.25]


def test_a_page_size_halves_to_a_floor_and_recovers_to_its_setting():
    page = PageSize("limit", 50)
    assert [(page.failed(), page.value) for _ in range(4)] == [
        *((True, 25), (True, 12), (True, 10), (False, 10))
    ]
    for _ in range(100):
        page.succeeded()
    assert page.value == 50


def test_work_stays_in_order_and_only_a_little_ahead_of_the_reader():
    taken = []
    items = (taken.append(number) or number for number in range(100))
    for expected, result in enumerate(in_order(lambda number: -number, items, workers=3)):
        assert result == -expected
        assert len(taken) <= expected + 4
    assert len(taken) == 100


def test_what_came_before_a_failure_is_still_delivered():
    def items():
        yield from "abc"
        raise FaultcastError("down")

    delivered = []
    with pytest.raises(FaultcastError):
        delivered.extend(in_order(str.upper, items(), workers=4))
    assert delivered == ["A", "B", "C"]

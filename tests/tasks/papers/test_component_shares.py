from datetime import date, datetime

import numpy as np
import pytest
from scipy.stats import t

from faultcast.config import Config
from faultcast.tasks.load.landing import Coverage, record_coverage
from faultcast.tasks.papers.component_shares import track_shares
from faultcast.tasks.running.context import StepContext
from tests.support.warehouses import column, filled, record, select

CORE = [3, 1, 2, 0, 3, 1, 2, 2, 1]  # of four faults a month from January; April has none


def records(product="Widget"):
    return [
        record(datetime(2024, month, 10), product=product, component="core" if at < core else "ui")
        for month, core in enumerate(CORE, 1)
        for at in range(4 * bool(core))
    ]


def track(warehouse, **settings):
    """Gives the products that were sampled."""
    sampled = []

    def mapper(function, batches):
        sampled.extend(each.product for batch in batches for each in batch)
        return map(function, batches)

    with warehouse.transaction() as tx:
        track_shares(StepContext(tx, Config.model_validate({"shares": settings}), mapper))
    return sampled


def months(warehouse):
    return column(warehouse, "select distinct month(month) from component_shares order by 1")


def test_whole_months_with_faults_have_shares(tmp_path):
    warehouse = filled(tmp_path, records(), datetime(2024, 9, 20))
    track(warehouse, window_months=6)
    rows = select(
        warehouse,
        "select status, share, mean from component_shares where component = 'core' order by month",
    )
    statuses, shares, means = zip(*rows, strict=True)
    few = "too_little_data"
    assert statuses == (few, few, few, "no_faults", few, few, "ok", "ok")
    assert shares == (0.75, 0.25, 0.5, None, 0.75, 0.25, 0.5, 0.5)
    assert means[6:] == pytest.approx((12 / 24, 11 / 24), abs=0.025)


def test_only_changed_products_are_sampled_again(tmp_path):
    warehouse = filled(tmp_path, records() + records("Gadget"), datetime(2024, 10, 2))
    assert track(warehouse) == ["Gadget", "Widget"]
    gadget = "from component_shares where product = 'Gadget' order by all"
    before = select(warehouse, gadget)
    assert track(warehouse) == []
    filled(tmp_path, [record(datetime(2024, 2, 2), component="ui")], datetime(2024, 10, 3))
    assert track(warehouse) == ["Widget"]
    assert select(warehouse, gadget) == before


def test_nothing_is_seen_from_the_as_of_day_on(tmp_path):
    warehouse = filled(tmp_path, records(), datetime(2024, 10, 2), as_of=date(2024, 3, 15))
    track(warehouse)
    assert months(warehouse) == [1, 2]


def test_a_month_is_whole_only_if_spans_cover_all_of_it(tmp_path):
    warehouse = filled(tmp_path, records(), datetime(2024, 2, 15))
    with warehouse.transaction() as tx:
        for since, until in [((2, 15), (3, 20)), ((5, 5), (8, 1))]:
            span = datetime(2024, *until), datetime(2024, *since)
            record_coverage(tx, "tracker", [Coverage("Widget", "backfill", *span)])
    track(warehouse)
    assert months(warehouse) == [1, 2, 6, 7]


def test_a_product_without_a_whole_month_has_a_row_that_says_so(tmp_path):
    warehouse = filled(tmp_path, records()[:4], datetime(2024, 1, 20))
    track(warehouse)
    rows = select(warehouse, "select product, month, status from component_shares")
    assert rows == [("Widget", None, "too_little_data")]


def test_a_lone_component_has_no_spread_to_estimate(tmp_path):
    alone = [record(datetime(2024, month, 3)) for month in range(1, 8)]
    warehouse = filled(tmp_path, alone, datetime(2024, 8, 1))
    track(warehouse)
    last = "select share, status, lower from component_shares order by month desc limit 1"
    assert select(warehouse, last) == [(1, "no_variation", None)]


def test_the_histogram_of_the_mean_is_students_t(tmp_path):
    """Under flat priors μ is t with n − 2 degrees of freedom, and a scale of √(S/(n(n − 2)))."""
    warehouse = filled(tmp_path, records(), datetime(2024, 10, 2))
    track(warehouse, draws=10_000)
    bins = "from share_posteriors where component = 'core' and parameter = 'mean' order by value"
    values, densities = np.array(select(warehouse, f"select value, density {bins}")).T
    shares = np.array([count / 4 for count in CORE if count])
    exact = t(8 - 2, shares.mean(), np.sqrt(shares.var() / (8 - 2)))
    width = values[1] - values[0]
    assert np.cumsum(densities * width) == pytest.approx(exact.cdf(values + width / 2), abs=0.02)

from dataclasses import fields

import numpy as np

from faultcast.models.forecast.history import History
from faultcast.models.forecast.weekly import Weekly
from faultcast.models.planning.work import Work


def test_missing_weeks_are_not_zeros_in_the_products_effort():
    effort = Weekly.of(2, np.array([0, 0, 1]), np.array([96, 99, 99]), np.array([4.0, 1.0, 1.0]))
    missing = Weekly.of(2, np.array([0, 0]), np.array([97, 98]), np.ones(2))
    unused = dict.fromkeys(field.name for field in fields(History))
    known = {"product": np.zeros(2, int), "series": {"effort_days": effort}, "withdrawn": {}}
    history = History(**unused | known | {"missing": missing})
    assert Work(history, effort).of_products(np.arange(2), 100).tolist() == [3, 3]

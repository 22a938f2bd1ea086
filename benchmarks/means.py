"""The mean by which the trackers' error ratios are summed up."""

import numpy as np


def geometric_mean(values: list[float]) -> float:
    return round(float(np.exp(np.log(values).mean())), 3)

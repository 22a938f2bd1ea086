"""Pools the long tail of a product's components."""

from collections.abc import Sequence

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.warehouse.tables.components import POOLED


def keep_largest(largest_first: Sequence[str], most: int) -> Sequence[str]:
    """The components that keep their names, so that with the pool there are at most `most`."""
    return largest_first if len(largest_first) <= most else largest_first[: most - 1]


def pool(components: Sequence[str], kept: Sequence[str]) -> tuple[list[str], Floats]:
    """The names after pooling, and the matrix that sums rows of `components` into rows of them."""
    homes = [name if name in kept else POOLED for name in components]
    names = list(dict.fromkeys([*kept, *homes]))
    return names, np.array([[home == name for home in homes] for name in names], float)

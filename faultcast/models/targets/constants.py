"""The target forecast's fitted constants. `benchmarks/targets_fit.py` fits them again."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Weights:
    """What each term adds to the log odds that an item is closed: see `forecast.py`."""

    level: float
    horizon: float
    general_share: float
    product_share: float
    own_pace: float
    moved_out: float


@dataclass(frozen=True)
class Reach:
    """How far one end of an 80 % interval lies from the median, in log odds."""

    pace: float  # that the pace of closing changes
    chance: float  # which matters where few items will be closed, or few will be left


@dataclass(frozen=True)
class Constants:
    weights: Weights
    below: Reach
    above: Reach


FITTED = Constants(
    Weights(
        level=0.94,
        horizon=0.2,
        general_share=0.9,
        product_share=0.43,
        own_pace=0.68,
        moved_out=1.49,
    ),
    below=Reach(pace=1.1, chance=3.13),
    above=Reach(pace=1.51, chance=1.5),
)

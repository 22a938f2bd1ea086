"""The backlog forecast's tuned constants.

`python -m benchmarks.backlog --fit` fits them again, and scores each family of trackers on
constants that were fitted without it. The loss is flat around these values, so a new fit gives
somewhat different ones.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Memory:
    """How the past is read. Half-lives are in weeks."""

    hazard_half_lives: tuple[float, ...]  # the hazards of each are averaged
    inflow_half_life: float  # of the rate that stands in where faults have no forecast
    prior_level_bugs: float  # resolved bugs that the prior's overall pace counts for
    prior_shape_bugs: float  # resolved bugs that the prior counts for in each age group


@dataclass(frozen=True)
class Centre:
    """From the expected count of `cleared` to its median."""

    cleared_scale: float
    cleared_shift: float


@dataclass(frozen=True)
class Reach:
    """How far one end of an 80 % interval lies from the median. Its parts add in squares."""

    cleared_pace: float  # for `cleared`, in ln(1 + count): that the pace of resolving changes
    cleared_chance: float  # and chance, which matters where the count is small
    open_pace: float  # for `open`, as a share of the bugs expected to clear
    open_inflow: float  # as a share of the new bugs expected to stay
    open_chance: float  # times the root of the two together
    widening: float  # either reach is multiplied by (weeks / 13) to this power


@dataclass(frozen=True)
class Constants:
    memory: Memory
    centre: Centre
    below: Reach
    above: Reach


FOR_PRODUCTS = Constants(
    Memory(
        hazard_half_lives=(6, 20), inflow_half_life=8, prior_level_bugs=0.5, prior_shape_bugs=10
    ),
    Centre(cleared_scale=0.95, cleared_shift=0.74),
    below=Reach(
        cleared_pace=0.28,
        cleared_chance=2.21,
        open_pace=0.46,
        open_inflow=0.27,
        open_chance=1.88,
        widening=0.14,
    ),
    above=Reach(
        cleared_pace=0.58,
        cleared_chance=2.47,
        open_pace=0.26,
        open_inflow=0.06,
        open_chance=2.95,
        widening=0.31,
    ),
)

FOR_LINES = Constants(
    Memory(hazard_half_lives=(6, 20), inflow_half_life=4, prior_level_bugs=10, prior_shape_bugs=20),
    Centre(cleared_scale=1.04, cleared_shift=0.19),
    below=Reach(
        cleared_pace=0.6,
        cleared_chance=1.42,
        open_pace=0.57,
        open_inflow=0.67,
        open_chance=0.88,
        widening=0.07,
    ),
    above=Reach(
        cleared_pace=0.44,
        cleared_chance=1.19,
        open_pace=0.91,
        open_inflow=0.91,
        open_chance=1.73,
        widening=0.17,
    ),
)

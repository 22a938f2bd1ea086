"""What the engine needs to know about a model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from faultcast.models.arrays import Floats

# Stands in for a bound of zero, where the formulas are 0/0 though the curve has a limit.
TINY = 1e-12


@dataclass(frozen=True)
class Family:
    """A shape of fault rate, known up to a factor, on a clock `v` on which the faults lie near 1.

    The search runs over one or two coordinates, in the box from `lower` to `upper`. Choose them so
    that each limit of the family (a level rate, a power law) lies on a face of the box and not at
    infinity: Newton's method then reaches it in a few steps. `constants(*coordinates)` gives the
    last arguments of `log_rate(v, ...)` and of `log_mass(start, end, ...)`, the rate's integral.
    The search begins at the likeliest of `starts`, and also at each of `rivals`, which lie where
    the family's likelihood is known to have a second summit.
    """

    constants: Callable[..., tuple[Floats, ...]]
    log_rate: Callable[..., Floats]
    log_mass: Callable[..., Floats]
    lower: tuple[float, ...]
    upper: tuple[float, ...]
    starts: tuple[tuple[float, ...], ...]
    rivals: tuple[tuple[float, ...], ...] = ()

    @property
    def box(self) -> tuple[Floats, Floats]:
        """`lower` and `upper` as columns."""
        return np.array(self.lower)[:, None], np.array(self.upper)[:, None]


Clock = Literal["scaled", "centred", "logarithmic"]


@dataclass(frozen=True)
class Frame:
    """Where a curve sits: its clock, and `height`, the factor that turns mass into faults."""

    centre: Floats
    unit: Floats
    height: Floats


@dataclass(frozen=True)
class Model:
    """A family on a clock `v = (t − centre)/unit`, with `ln t` for `t` if it is logarithmic.

    The centre and the unit are the mean and the spread of the faults' times; on a scaled clock they
    are 0 and the mean. `parameters(frame, *constants)` names the shape in the user's time.
    """

    name: str
    family: Family
    clock: Clock
    parameters: Callable[..., dict[str, Floats]]
    has_total: bool = True

    @property
    def size(self) -> int:
        """The number of parameters, the scale included."""
        return 1 + len(self.family.lower)

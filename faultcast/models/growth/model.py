"""What a growth model's definition gives the engine."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from faultcast.models.arrays import Floats

# Stands in for a bound of zero, where the formulas are 0/0 though the curve has a limit.
TINY = 1e-12

Clock = Literal["scaled", "centred", "logarithmic"]
Point = tuple[float, ...]
Shape = tuple[Floats, ...]


@dataclass(frozen=True)
class Frame:
    """Where a curve sits: its clock, and `height`, the factor that turns mass into faults."""

    centre: Floats
    unit: Floats
    height: Floats


class Model(ABC):
    """A growth curve `H(t)`, the faults expected by time `t`. A subclass's docstring gives it.

    A subclass describes only the curve's shape, since the faults seen settle its height. It does
    so on a clock `v` on which those faults lie near 1, whatever the user's unit of time:

        scaled        v = t / unit                  `unit` is the mean of the faults' times
        centred       v = (t − centre) / unit       their mean and their spread
        logarithmic   v = (ln t − centre) / unit    the same of their logarithms

    The search moves one or two coordinates in the box from `lower` to `upper`. Choose them so that
    each limit of the curve (a level rate, a power law) lies on a face of the box and not at
    infinity: Newton's method then reaches it in a few steps. The search begins at the likeliest of
    `starts`, and also at each of `rivals`, where the likelihood is known to have a second summit.
    """

    name: str
    clock: Clock = "scaled"
    has_total = True
    lower: Point = (TINY,)
    upper: Point = (np.inf,)
    starts: tuple[Point, ...]
    rivals: tuple[Point, ...] = ()

    def shape(self, coordinates: Floats) -> Shape:
        """The shape that the other methods take, at these coordinates of the search."""
        return tuple(coordinates)

    @abstractmethod
    def log_rate(self, v: Floats, shape: Shape) -> Floats:
        """The logarithm of the fault rate at `v`, less any constant."""

    @abstractmethod
    def log_mass(self, start: Floats, end: Floats, shape: Shape) -> Floats:
        """The logarithm of that rate's integral from `start` to `end`."""

    @abstractmethod
    def parameters(self, frame: Frame, shape: Shape) -> dict[str, Floats]:
        """The docstring's parameters other than `total`, in the user's time."""

    @property
    def size(self) -> int:
        """The number of parameters, the height included."""
        return 1 + len(self.lower)

    @cached_property
    def box(self) -> tuple[Floats, Floats]:
        """`lower` and `upper` as columns."""
        return np.array(self.lower)[:, None], np.array(self.upper)[:, None]

"""What a model returns in place of a result."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Obstacle:
    """Why something cannot be modelled: the `status` and `reason` of its rows."""

    status: str
    reason: str

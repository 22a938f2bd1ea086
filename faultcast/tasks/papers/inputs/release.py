"""What the models are told about a release."""

from dataclasses import dataclass
from datetime import date, timedelta

from faultcast.models.arrays import Floats
from faultcast.models.obstacle import Obstacle


@dataclass(frozen=True)
class Components:
    """Weekly values, one row a component, largest first. A running sum of `new_reporters` or
    `new_repairers` gives the number of distinct people so far."""

    names: tuple[str, ...]
    faults: Floats
    severe_faults: Floats
    os_faults: Floats
    new_reporters: Floats
    new_repairers: Floats


@dataclass(frozen=True)
class Severities:
    """Weekly faults, one row a level: the commonest severity, other severe ones, and the rest."""

    names: tuple[str, ...]
    faults: Floats


@dataclass(frozen=True)
class Predecessor:
    """The latest release that started before this one, in its line or an older one."""

    release: str
    faults_at_handover: int
    weeks_earlier: int


@dataclass(frozen=True)
class ReleaseInputs:
    """A release over its whole weeks from its start: to the last known week if it is live, to its
    last fault if it is finished. Arrays hold weekly values, not running sums.

    With an `obstacle` the arrays are empty, and each step stores that status in place of a result.
    `effort_basis` says whether `total_effort` is `logged` or `assumed`, and `effort_obstacle` why
    it is not known. `reporter_effort` is always assumed.
    """

    source: str
    product: str
    release: str
    first_week: date
    is_live: bool
    obstacle: Obstacle | None
    faults: Floats
    reporter_effort: Floats
    total_effort: Floats
    effort_basis: str
    effort_obstacle: Obstacle | None
    components: Components
    severities: Severities
    predecessor: Predecessor | None
    earlier_releases: int
    new_component_share: float | None

    @property
    def key(self) -> dict[str, str]:
        return {"source": self.source, "product": self.product, "release": self.release}

    def date_at(self, weeks: float) -> date:
        """The day on which the release is `weeks` old."""
        return self.first_week + timedelta(weeks=weeks)

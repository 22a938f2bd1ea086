"""`[forecast]`: the fault rate that counts as quiet."""

from pydantic import Field

from faultcast.config.base import Section


class ForecastSettings(Section):
    """When a release counts as quiet."""

    max_faults_per_week: float = Field(default=1.0, gt=0, le=1e6)
    """A release is quiet once its four-week average stays at or under this. It is also the limit of
    a `check` that is given none."""

"""`[forecast]`: the fault rate that counts as quiet."""

from pydantic import Field

from faultcast.config.base import Section


class ForecastSettings(Section):
    """`[forecast]`: when a release counts as quiet.

    A release is quiet enough once its four-week average stays at or under the threshold.
    """

    max_faults_per_week: float = Field(default=1.0, gt=0, le=1e6)

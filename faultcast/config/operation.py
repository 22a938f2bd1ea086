"""`[compute]` and `[schedule]`: where and when the work runs."""

from pydantic import Field

from faultcast.config.base import Section


class ComputeSettings(Section):
    workers: int | None = Field(default=None, ge=1)
    dask_address: str | None = None


class ScheduleSettings(Section):
    nightly: str = "0 2 * * *"
    weekly_full: str = "0 4 * * 0"
    timezone: str = "UTC"
    stale_after_hours: float = Field(default=36, gt=0, le=1e6)

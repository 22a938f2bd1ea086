"""`[compute]` and `[schedule]`: where and when the work runs."""

from pydantic import Field

from faultcast.config.base import Section


class ComputeSettings(Section):
    """Where the work is done. The results are the same however it is spread."""

    workers: int | None = Field(default=None, ge=1)
    """The most processes at work, of 200 to 400 MB each. Unset, one for each core."""

    dask_address: str | None = None
    """A Dask scheduler, such as `tcp://scheduler:8786`. Unset, this machine does the work."""


class ScheduleSettings(Section):
    """When the trackers are pulled."""

    nightly: str = "0 2 * * *"
    """When `faultcast serve` pulls what has changed, as in a crontab."""

    weekly_full: str = "0 4 * * 0"
    """When it pulls everything again."""

    timezone: str = "UTC"
    """The zone of those two."""

    stale_after_hours: float = Field(default=36, gt=0, le=1e6)
    """The age at which a pull is overdue: `status` warns, and `check` exits with 1. It holds under
    cron too."""

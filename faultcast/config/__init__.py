"""`faultcast.toml`, as typed and validated values."""

from pathlib import Path

from pydantic import Field

from faultcast.config.base import Section
from faultcast.config.faults import FaultRules
from faultcast.config.forecast import ForecastSettings
from faultcast.config.growth import GrowthSettings
from faultcast.config.operation import ComputeSettings, ScheduleSettings
from faultcast.config.papers import (
    MaintenanceSettings,
    PortabilitySettings,
    ShareSettings,
    UpgradeSettings,
    WeightSettings,
)
from faultcast.config.rules import EffortRules, ReleaseRules
from faultcast.config.sources import Source, TrackerSource
from faultcast.errors import FaultcastError


class Config(Section):
    warehouse: Path = Path("warehouse")
    """Where bugs and results are stored. `--warehouse` or `FAULTCAST_WAREHOUSE` wins over it."""

    report: Path = Path("report")
    """Where the HTML report is written. Unless it is set, beside the warehouse."""

    sources: dict[str, Source] = Field(default_factory=dict)
    faults: FaultRules = FaultRules()
    effort: EffortRules = EffortRules()
    growth: GrowthSettings = GrowthSettings()
    maintenance: MaintenanceSettings = MaintenanceSettings()
    weights: WeightSettings = WeightSettings()
    upgrade: UpgradeSettings = UpgradeSettings()
    shares: ShareSettings = ShareSettings()
    portability: PortabilitySettings = PortabilitySettings()
    forecast: ForecastSettings = ForecastSettings()
    compute: ComputeSettings = ComputeSettings()
    schedule: ScheduleSettings = ScheduleSettings()

    def release_rules(self, source: str) -> ReleaseRules:
        return self.sources.get(source) or ReleaseRules()

    def trackers(self, only: str | None = None) -> dict[str, Source]:
        """The sources that can be pulled, or the one named. It is an error if there is none."""
        found: dict[str, Source] = {
            name: s for name, s in self.sources.items() if isinstance(s, TrackerSource)
        }
        if not found:
            raise FaultcastError(
                "No tracker is configured. Add one with `faultcast init URL`, or "
                "name a configuration file with --config."
            )
        if only is not None and only not in found:
            raise FaultcastError(f"No tracker is named {only!r}. Choose from: {', '.join(found)}.")
        return found if only is None else {only: found[only]}

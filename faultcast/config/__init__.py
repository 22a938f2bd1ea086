"""`faultcast.toml`, as typed and validated values."""

from pathlib import Path

from pydantic import Field

from faultcast.config.base import Section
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
from faultcast.config.rules import EffortRules, FaultRules, ReleaseRules
from faultcast.config.sources import Source


class Config(Section):
    warehouse: Path = Path("warehouse")
    report: Path = Path("report")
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

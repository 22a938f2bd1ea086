"""Settings of the papers' methods."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from faultcast.config.base import Section

Rate = Annotated[float, Field(ge=0, le=1e12)]
Amount = Annotated[float, Field(gt=0, le=1e12)]


class MaintenanceSettings(Section):
    """`[maintenance]`: the rates e1, e2, e3 and the budget BAC, in days of effort. The weekly cost
    and the budget are scaled to each release's total effort unless they are given."""

    effort_rate: Rate = 1.0
    weekly_cost_days: Rate | None = None
    late_effort_rate: Rate = 3.0
    budget_days: Amount | None = None
    horizon_weeks: int = Field(default=520, ge=4, le=5200)
    sample_paths: int = Field(default=3, ge=0, le=100)


class WeightSettings(Section):
    """`[weights]`: the network that weighs components, or sizes to weigh them by, per product."""

    os: str | None = None
    max_components: int = Field(default=6, ge=2, le=50)
    gain: float = Field(default=1.0, ge=0.1, le=10)
    sizes: dict[str, Annotated[dict[str, Amount], Field(min_length=1)]] = Field(
        default_factory=dict
    )


class UpgradeSettings(Section):
    """`[upgrade]`: the rates m0, m1, m2, in days of effort, and t0, c, u, which come from the
    warehouse unless they are given."""

    fix_cost_days: Rate = 1.0
    late_fix_cost_days: Rate = 3.0
    weekly_cost_days: Rate | None = None
    previous_period_weeks: float | None = Field(default=None, gt=0, le=5200)
    new_component_share: float | None = Field(default=None, ge=0, le=1)
    earlier_upgrades: int | None = Field(default=None, ge=1)
    horizon_weeks: int = Field(default=520, ge=4, le=5200)


class ShareSettings(Section):
    """`[shares]`: components' monthly shares of their product's faults."""

    window_months: int = Field(default=24, ge=6, le=600)
    confidence: float = Field(default=0.95, ge=0.5, le=0.999)
    max_components: int = Field(default=8, ge=2, le=100)
    draws: int = Field(default=1000, ge=200, le=100_000)


class PortabilitySettings(Section):
    """`[portability]`: per product, the core component and then two others."""

    components: dict[str, tuple[str, str, str]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _components_differ(self) -> Self:
        for product, names in self.components.items():
            if len(set(names)) < len(names):
                raise ValueError(f"name three different components for {product!r}")
        return self

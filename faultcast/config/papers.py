"""Settings of the papers' methods."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from faultcast.config.base import Section

Rate = Annotated[float, Field(ge=0, le=1e12)]
Amount = Annotated[float, Field(gt=0, le=1e12)]


class MaintenanceSettings(Section):
    """What maintaining a line costs, in days of effort. The defaults are assumptions."""

    effort_rate: Rate = 1.0
    """What a day's work costs during maintenance (e1)."""

    weekly_cost_days: Rate | None = None
    """What a week of maintenance costs, for every line (e2). Unset, one is assumed for each product
    and a plan's date is an illustration; the paper's own plan takes a 75th of the release's total
    effort."""

    late_effort_rate: Rate = 3.0
    """What a day's work costs once maintenance has ended (e3)."""

    budget_days: Amount | None = None
    """A release's budget in the paper's earned value (BAC). Unset, 1.6 times its total effort."""

    horizon_weeks: int = Field(default=520, ge=4, le=5200)
    """How far the paper's own plan looks; never less than twice the fitted weeks."""

    sample_paths: int = Field(default=3, ge=0, le=100)
    """How many simulated courses of the paper's curves are stored."""


class WeightSettings(Section):
    """The papers' network that weighs components."""

    os: str | None = None
    """The operating system whose faults are an input. Unset, the release's commonest."""

    max_components: int = Field(default=6, ge=2, le=50)
    """The most components that are weighed, the pool `(other)` included."""

    gain: float = Field(default=1.0, ge=0.1, le=10)
    """The steepness of the network's units (θ)."""

    sizes: dict[str, Annotated[dict[str, Amount], Field(min_length=1)]] = Field(
        default_factory=dict
    )
    """Sizes to weigh by in place of the network, such as lines of code: `sizes.Widget = { core =
    52000, ui = 18000 }`. A component that is not listed weighs nothing."""


class UpgradeSettings(Section):
    """The papers' cost of shipping the next version, in days. The defaults are assumptions."""

    fix_cost_days: Rate = 1.0
    """What a fix costs before the next version ships (m0)."""

    late_fix_cost_days: Rate = 3.0
    """What it costs afterwards (m1)."""

    weekly_cost_days: Rate | None = None
    """What each week of waiting costs (m2). Unset, m0 times the faults so far, over 75."""

    previous_period_weeks: float | None = Field(default=None, gt=0, le=5200)
    """How long the previous release lasted (t0). Unset, from its start to this one's."""

    new_component_share: float | None = Field(default=None, ge=0, le=1)
    """The share of the components that are new (c). Unset, those that had no fault before this
    release."""

    earlier_upgrades: int | None = Field(default=None, ge=1)
    """How many upgrades came before (u, the paper's second v). Unset, the product's earlier
    releases."""

    horizon_weeks: int = Field(default=520, ge=4, le=5200)
    """How far the search looks; never less than twice the fitted weeks."""


class ShareSettings(Section):
    """The papers' estimates of components' monthly shares of their product's faults."""

    window_months: int = Field(default=24, ge=6, le=600)
    """The months that each estimate rests on."""

    confidence: float = Field(default=0.95, ge=0.5, le=0.999)
    """The level of the intervals."""

    max_components: int = Field(default=8, ge=2, le=100)
    """The most components, the pool `(other)` included."""

    draws: int = Field(default=1000, ge=200, le=100_000)
    """The draws of each of the four chains."""


class PortabilitySettings(Section):
    """The papers' chance of a fault in a product's core."""

    components: dict[str, tuple[str, str, str]] = Field(default_factory=dict)
    """The core component and two others: `components.Widget = ["kernel", "libc", "build"]`. Unset,
    the three largest that have a name."""

    @model_validator(mode="after")
    def _components_differ(self) -> Self:
        for product, names in self.components.items():
            if len(set(names)) < len(names):
                raise ValueError(f"name three different components for {product!r}")
        return self

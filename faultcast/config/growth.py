"""`[growth]`: the NHPP growth models."""

from typing import Literal

from pydantic import Field, field_validator

from faultcast.config.base import Section


class GrowthSettings(Section):
    """How the best growth model is chosen, and which curves are stored."""

    select_by: Literal["aic", "mse"] = "aic"
    """The score by which the best model is chosen."""

    curves: tuple[str, ...] = ("exponential", "delayed_s", "log_poisson")
    """Models whose weekly measures are stored even if they are not selected."""

    horizon_weeks: int = Field(default=26, ge=0, le=520)
    """How far a live release's measures go past its data."""

    reliability_span_weeks: float = Field(default=1.0, gt=0)
    """The span over which `reliability` is the chance of no fault."""

    components: int = Field(default=5, ge=0)
    """How many of a release's largest components are fitted."""

    component_min_faults: int = Field(default=20, ge=1)
    """The faults that such a component needs."""

    @field_validator("curves")
    @classmethod
    def _are_models(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        from faultcast.models.growth.catalog import MODELS  # scipy is slow to load

        for name in names:
            if name not in MODELS:
                raise ValueError(f"{name!r} is no growth model; they are {', '.join(MODELS)}")
        return names

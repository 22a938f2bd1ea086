"""`[growth]`: the NHPP growth models."""

from typing import Literal

from pydantic import Field, field_validator

from faultcast.config.base import Section


class GrowthSettings(Section):
    """`[growth]`: how the best growth model is chosen, and which curves are stored.

    `curves` are the models whose weekly measures are stored, beside the selected one's.
    """

    select_by: Literal["aic", "mse"] = "aic"
    curves: tuple[str, ...] = ("exponential", "delayed_s", "log_poisson")
    horizon_weeks: int = Field(default=26, ge=0, le=520)
    reliability_span_weeks: float = Field(default=1.0, gt=0)
    components: int = Field(default=5, ge=0)
    component_min_faults: int = Field(default=20, ge=1)

    @field_validator("curves")
    @classmethod
    def _are_models(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        from faultcast.models.growth.catalog import MODELS  # scipy is slow to load

        for name in names:
            if name not in MODELS:
                raise ValueError(f"{name!r} is no growth model; they are {', '.join(MODELS)}")
        return names

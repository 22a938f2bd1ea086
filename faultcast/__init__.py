"""Backtested fault forecasts and maintenance plans from a bug tracker."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from faultcast.api.analysis import GrowthAnalysis
    from faultcast.api.fitting import fit_counts, fit_failure_times
    from faultcast.errors import FaultcastError
    from faultcast.models.growth.results import ModelFit

__all__ = ["FaultcastError", "GrowthAnalysis", "ModelFit", "fit_counts", "fit_failure_times"]

# Loaded on first use: every command imports this package, and most need neither pandas nor scipy.
_HOMES = {
    "FaultcastError": "errors",
    "GrowthAnalysis": "api.analysis",
    "ModelFit": "models.growth.results",
    "fit_counts": "api.fitting",
    "fit_failure_times": "api.fitting",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

"""The result of fitting growth models to one series."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from faultcast.errors import FaultcastError
from faultcast.models.growth.assessment import Assessment, Criterion
from faultcast.models.growth.checks import numbers
from faultcast.models.growth.holdout import Prediction, predictions
from faultcast.models.growth.results import ByName, ModelFit
from faultcast.models.growth.trend import laplace_factors, trend_of

_NOT_FIGURES = {"model", "status", "is_selected", "params", "intervals", "reason", "trend"}


@dataclass(frozen=True, eq=False, repr=False)
class GrowthAnalysis:
    """The growth models as fitted to one series, with their tables and measures.

    Times and rates are in the data's own unit. A figure that would mean nothing is missing.
    """

    _found: Assessment
    _criterion: Criterion

    @property
    def fits(self) -> Mapping[str, ModelFit]:
        """Each model's fit by name, the best first."""
        order = sorted(self._found.fits.values(), key=self._rank)
        return ByName({fit.model: fit for fit in order})

    @property
    def best(self) -> ModelFit | None:
        """The fit with the lowest AIC or MSE; None if no model could be fitted."""
        return self._found.fits[self._found.selected] if self._found.selected else None

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each model, the best first."""
        return _frame([self._row(fit) for fit in self.fits.values()])

    def measures(
        self, times: ArrayLike | None = None, *, model: str | None = None, span: float = 1.0
    ) -> pd.DataFrame:
        """The curve and the reliability measures of `model`, by default the best, at `times`, by
        default the data's. `reliability` is the chance of no fault in the `span` that follows."""
        name = self._fitted(model)
        at = self._found.series.times if times is None else numbers(np.atleast_1d(times), "time")
        if not (at.all() and 0 < span < np.inf):
            raise FaultcastError("Measures need times and a span above zero.")
        return _frame({"model": name, "time": at, **self._found.bands[name].measures(at, span)})

    def prediction_errors(self, model: str | None = None) -> pd.DataFrame:
        """How well refits on the first 20 to 90 % of the time predicted the final count."""
        name = self._fitted(model)
        made = predictions([self._found.series], name)[0]
        columns = ["model", *(each.name for each in fields(Prediction))]
        return _frame([{"model": name, **asdict(each)} for each in made], columns)

    def laplace_trend(self) -> pd.DataFrame:
        """The Laplace test of the data up to each time at which it is defined."""
        factors = laplace_factors(self._found.series)
        defined = np.isfinite(factors)
        times, factors = self._found.series.times[defined], factors[defined]
        trends = [trend_of(factor) for factor in factors]
        return _frame({"time": times, "laplace_factor": factors, "trend": trends})

    def __repr__(self) -> str:
        return self.summary[["model", "status", self._criterion, "total"]].to_string(index=False)

    def _rank(self, fit: ModelFit) -> tuple[bool, float]:
        score = getattr(fit, self._criterion)
        return fit.model != self._found.selected, np.inf if score is None else round(score, 6)

    def _row(self, fit: ModelFit) -> dict[str, Any]:
        lower, upper = fit.intervals.get("total", (None, None))
        return {
            "model": fit.model,
            "status": fit.status,
            "is_selected": fit.model == self._found.selected,
            "log_likelihood": fit.log_likelihood,
            "aic": fit.aic,
            "mse": fit.mse,
            "total": fit.parameters.get("total"),
            "total_lower_90": lower,
            "total_upper_90": upper,
            "dispersion": fit.dispersion,
            "params": dict(fit.parameters) or None,
            "intervals": dict(fit.intervals) or None,
            "reason": fit.reason,
        }

    def _fitted(self, model: str | None) -> str:
        name = model or next(iter(self.fits))
        if name not in self._found.fits:
            raise FaultcastError(f"{name!r} was not fitted. Choose from {', '.join(self.fits)}.")
        if name not in self._found.bands:
            raise FaultcastError(f"{name} has no curve. {self._found.fits[name].reason}")
        return name


def _frame(data: Any, columns: list[str] | None = None) -> pd.DataFrame:
    frame = pd.DataFrame(data, columns=columns)
    kinds = {name: "Float64" for name in frame.columns if name not in _NOT_FIGURES}
    texts = {name: "string" for name in ("reason", "trend") if name in frame}
    return frame.astype(kinds | texts)

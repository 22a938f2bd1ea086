"""Gives each backlog the fault forecasts of its product or line, from every origin."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from faultcast.models.backlog.inflow import RECENT_WEEKS, WEEKS_AHEAD, FaultForecasts
from faultcast.models.forecast.forecaster import Forecaster
from faultcast.models.forecast.situation import Situations
from faultcast.tasks.forecast.backlog.inputs import Backlog, ProductBacklogs
from faultcast.tasks.forecast.inputs import SourceInputs, shared_source
from faultcast.tasks.forecast.products.inputs import ProductInputs, shared_products
from faultcast.tasks.running.context import StepContext
from faultcast.warehouse.subjects import LINE, Subject


@dataclass(frozen=True)
class Inflows:
    """What the fault forecasts of a source's products and lines rest on."""

    products: list[ProductInputs]
    lines: SourceInputs

    @classmethod
    def shared(cls, context: StepContext, source: str, as_of: date | None = None) -> "Inflows":
        return cls(shared_products(context, source, as_of), shared_source(context, source, LINE))


def with_inflows(
    backlogs: list[ProductBacklogs], inflows: Inflows, forecaster: Forecaster | None = None
) -> list[ProductBacklogs]:
    """`forecaster` takes the place of the lines' own."""
    if not any(each.has_times for each in backlogs):
        return backlogs
    found = _of_lines(inflows.lines, forecaster or inflows.lines.forecaster)
    found |= {Subject(**each.key): _of_product(each) for each in inflows.products if each.faults}

    def joined(backlog: Backlog) -> Backlog:
        return replace(backlog, faults=found.get(backlog.subject))

    return [
        replace(each, whole=joined(each.whole), lines=list(map(joined, each.lines)))
        for each in backlogs
    ]


def _of_product(product: ProductInputs) -> FaultForecasts:
    forecast = product.forecast
    recent = (forecast.seen * forecast.standing)[:, -RECENT_WEEKS:].sum(axis=1)
    return FaultForecasts(forecast.origins, forecast.weekly(WEEKS_AHEAD), recent)


def _of_lines(lines: SourceInputs, forecaster: Forecaster) -> dict[Subject, FaultForecasts]:
    """From each monthly origin at which a line was live, and from the latest."""
    if not len(lines.subjects):
        return {}
    cases = Situations.joined([forecaster.past, *map(forecaster.situations, lines.live)])
    weekly = np.diff(forecaster.median_path(cases)[:, :WEEKS_AHEAD], prepend=0)
    recent = np.zeros(len(weekly))
    for origin in np.unique(cases.origin).tolist():
        then = cases.origin == origin
        seen = lines.history.seen_at(origin)
        recent[then] = seen.between(cases.release[then], origin - RECENT_WEEKS, origin)
    found = {}
    numbers = np.unique(cases.release)
    for number, row in zip(numbers, lines.rows(numbers), strict=True):
        own = np.flatnonzero(cases.release == number)
        origins, firsts = np.unique(cases.origin[own], return_index=True)
        found[Subject.of(row)] = FaultForecasts(origins, weekly[own[firsts]], recent[own[firsts]])
    return found

"""The findings of a release's verdict: its dates, and what explains them."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from faultcast.config.forecast import ForecastSettings
from faultcast.models.arrays import Floats
from faultcast.models.forecast.decision import When, when_cheapest, when_quiet
from faultcast.models.forecast.forecaster import Band, Outlook
from faultcast.models.forecast.history import History
from faultcast.models.forecast.signs import successors
from faultcast.models.growth.engine import MIN_FAULTS
from faultcast.models.weeks import monday_of, week_of
from faultcast.tasks.papers.upgrades import upgrade_problem


def findings(
    history: History,
    origin: int,
    outlook: Outlook,
    releases: Sequence[Mapping[str, Any]],
    settings: ForecastSettings,
) -> Iterator[dict[str, Any]]:
    """What else the verdict says of each release of the outlook. `releases` has their context.

    One that is its whole product takes the product's forecast, as `whole_products` gives it.
    """
    numbers = outlook.totals.release
    has_few_faults = history.faults.between(numbers, 0, origin) < MIN_FAULTS
    successor_names = successors(history, origin, numbers)
    for row, successor in enumerate(successor_names):
        of_product = dict(releases[row]["of_product"])
        rate = of_product.pop("rate", None) or _with_80(outlook.rate[row])
        median, lower, upper = np.array(rate)
        quiet = when_quiet(median, lower, upper, settings.max_faults_per_week)
        yield {
            "max_faults_per_week": settings.max_faults_per_week,
            **_dated("threshold", origin, quiet, now="reached", later="expected"),
            "has_lost_reports": successor is not None,
            # A name here reads as one to move to, so it must be one that can be installed.
            "successor": successor if successor in releases[row]["shipped_releases"] else None,
            "is_window": bool(history.is_window[numbers[row]]) and not releases[row]["is_rolling"],
            **_upgrade(origin, outlook.cumulative[row], releases[row], has_few_faults[row]),
            "is_whole_product": bool(of_product),
            **of_product,
        }


def _with_80(band: Band) -> tuple[Floats, Floats, Floats]:
    return band.median, band.bound("lower_80"), band.bound("upper_80")


def _dated(name: str, origin: int, when: When, now: str, later: str) -> dict[str, Any]:
    weeks = {"on": when.weeks, "earliest_on": when.earliest, "latest_on": when.latest}
    status = {0: now, None: "beyond_a_year"}.get(when.weeks, later)
    return {f"{name}_status": status} | {
        f"{name}_{column}": None if ahead is None else monday_of(origin + ahead)
        for column, ahead in weeks.items()
    }


def _upgrade(
    origin: int, cumulative: Band, release: Mapping[str, Any], has_few_faults: bool
) -> dict[str, Any]:
    """The maker's cheapest date to ship the next version, by the papers' cost and rates.

    Our forecast is their M(t) from the origin on. Faults before the origin add the same to every
    week's cost, and so are left out.
    """
    if release["upgrade_inputs"] is None:
        return {"upgrade_status": release["paper_upgrade_status"]}
    if has_few_faults:
        return {"upgrade_status": "too_little_data"}
    inputs = json.loads(release["upgrade_inputs"])
    ages = origin - week_of(release["started_on"]) + np.arange(len(cumulative.median) + 1.0)

    def cost(faults: Floats) -> Floats:
        return upgrade_problem(inputs, lambda weeks: np.interp(weeks, ages, faults)).cost(ages)

    cheapest = when_cheapest(*_with_80(cumulative), cost)
    return _dated("upgrade", origin, cheapest, now="due", later="ok")

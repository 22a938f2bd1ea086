"""The scores of whole products' forecasts on real trackers, for docs/methods/products.md.

    python -m benchmarks.products [--data FOLDER] [--cache FOLDER]

Each family of trackers is scored with constants that were fitted without it. The trackers that are
kept for checks are never fitted to, and count in no mean.
"""

import argparse
from dataclasses import dataclass, replace
from itertools import product as combinations
from statistics import geometric_mean

import numpy as np
from scipy.optimize import minimize

from benchmarks.public_sets import KEPT_FOR_CHECKS, NEVER_LEARNT, family_of
from benchmarks.trackers import add_options, opened, require_cases, require_exports, say_no_cases
from faultcast.cli.output import print_rows
from faultcast.models.arrays import Floats
from faultcast.models.component_faults import faults_between
from faultcast.models.forecast.forecaster import HORIZONS
from faultcast.models.product.forecast import (
    QUARTER,
    SHIPPED,
    Constants,
    ProductForecast,
    Reach,
    forecast_product,
)
from faultcast.models.scoring import Replayed, TrackRecord, record_of
from faultcast.tasks.forecast.products.inputs import ProductInputs, case_origins, load_products

_CANDIDATES = [
    replace(SHIPPED, sharpness=sharpness, drift=drift, holiday_dip=dip)
    for sharpness, drift, dip in combinations((0.5, 1.0, 2.0, 4.0), (0.0, 0.1, 0.2), (0.0, 0.5))
]
_NEUTRAL_REACH = (1.0, 0.0, 1.0)
_RULES = ("recent_rate", "fading_average", "recent_rate_in_hindsight")


@dataclass(frozen=True)
class Cases:
    """One tracker's cases at one horizon. `in_hindsight` is `recent_rate` on today's labels."""

    weeks: int
    forecast: ProductForecast
    actual: Floats
    in_hindsight: Floats
    baselines: dict[str, Floats]

    def record(self, constants: Constants) -> TrackRecord:
        ours = replace(self.forecast, constants=constants).total(self.weeks)
        rules = self.baselines | {"recent_rate_in_hindsight": self.in_hindsight}
        return record_of([Replayed(ours, self.actual, rules)])


def cases_of(products: list[ProductInputs], constants: Constants) -> dict[int, Cases]:
    """By horizon, the cases of `faultcast backtest`."""
    parts: dict[int, list[dict[str, Floats]]] = {weeks: [] for weeks in HORIZONS}
    for product in products:
        first, totals = product.faults.first, product.faults.weekly().sum(axis=1, keepdims=True)
        every = first + case_origins(product.faults, min(HORIZONS))
        forecast = forecast_product(product.reports, every, constants)
        for weeks in HORIZONS:
            origins = case_origins(product.faults, weeks)
            then = forecast.take(np.isin(every, first + origins))
            recent = faults_between(totals, origins, -QUARTER, 0)[:, 0]
            parts[weeks].append(
                {name: each for name, each in vars(then).items() if name != "constants"}
                | {"actual": faults_between(totals, origins, 0, weeks)[:, 0]}
                | {"in_hindsight": recent * weeks / QUARTER}
            )
    found = {}
    for weeks, own in parts.items():
        arrays = {name: np.concatenate([each[name] for each in own]) for name in own[0]}
        outcomes = arrays.pop("actual"), arrays.pop("in_hindsight")
        forecast = ProductForecast(**arrays, constants=constants)
        found[weeks] = Cases(weeks, forecast, *outcomes, forecast.baselines(weeks))
    return found


def fit(trackers: dict[str, list[ProductInputs]], errors: dict[str, Floats]) -> Constants:
    """The candidate with the least error on these trackers, and then the reach of each end."""
    best = _CANDIDATES[np.argmin(sum(errors[name] for name in trackers))]
    cases = [each for own in trackers.values() for each in cases_of(own, best).values()]
    medians = [each.forecast.weekly(each.weeks).sum(axis=1) for each in cases]

    def loss(values: Floats, end: str, level: float) -> float:
        """The quantile loss in ln(1 + count). No tracker or horizon outweighs another."""
        constants, total = replace(best, below=Reach(*values), above=Reach(*values)), 0.0
        for each, median in zip(cases, medians, strict=True):
            interval = replace(each.forecast, constants=constants).around(median, each.weeks)
            misses = np.log1p(each.actual) - np.log1p(getattr(interval, end))
            total += np.log(np.maximum(level * misses, (level - 1) * misses).sum())
        return total

    below, above = (
        minimize(loss, _NEUTRAL_REACH, args, "L-BFGS-B", options={"eps": 1e-3, "ftol": 1e-5}).x
        for args in (("lower_80", 0.1), ("upper_80", 0.9))
    )
    return replace(
        best, below=Reach(*below.round(2).tolist()), above=Reach(*above.round(2).tolist())
    )


def print_scores(title: str, records: dict[str, dict[int, TrackRecord]]) -> None:
    def scores(record: TrackRecord) -> list[float]:
        ratios = [record.error / record.baseline_errors[rule] for rule in _RULES]
        return [*ratios, record.coverage_80]

    rows = [
        (name, HORIZONS[-1], last.cases, *np.round(scores(last), 3))
        for name, own in records.items()
        for last in [own[HORIZONS[-1]]]
    ]
    counted = [own for name, own in records.items() if name not in KEPT_FOR_CHECKS]
    for weeks in HORIZONS if counted else ():
        *ratios, held = zip(*(scores(own[weeks]) for own in counted), strict=True)
        means = np.round([*map(geometric_mean, ratios), np.mean(held)], 3)
        rows.append(("mean", weeks, sum(own[weeks].cases for own in counted), *means))
    print(f"\n{title}")
    print_rows(["tracker", "weeks", "cases", *(f"over_{rule}" for rule in _RULES), "held"], rows)


def print_surprises(products: list[ProductInputs]) -> None:
    above, below = [], []
    for product in products:
        then = product.at(product.faults.first + case_origins(product.faults, min(HORIZONS)))
        came = np.array([product.reports.seen_at(origin + 1)[-1] for origin in then.origins])
        lower, upper = then.next_week_95()
        above.extend(came > upper)
        below.extend(came < lower)
    print(
        f"\nOf {len(above)} weeks, {np.mean(above):.1%} were a surprise above their forecast, and "
        f"{np.mean(below):.1%} below."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_options(parser)
    options = parser.parse_args()
    trackers = {}
    for export in require_exports(options.data, but=set(NEVER_LEARNT) - set(KEPT_FOR_CHECKS)):
        with opened(export, options.cache) as tx:
            products = load_products(tx.con, export.config, export.name)
        if own := [p for p in products if p.faults and len(case_origins(p.faults, HORIZONS[-1]))]:
            trackers[export.name] = own
        else:
            say_no_cases(export.name, "its products are too young or have too few faults")
    require_cases(trackers)

    def records(name: str, constants: Constants) -> dict[int, TrackRecord]:
        cases = cases_of(trackers[name], constants)
        return {weeks: each.record(constants) for weeks, each in cases.items()}

    print_scores(
        "With the constants that ship", {name: records(name, SHIPPED) for name in trackers}
    )
    print_surprises([product for own in trackers.values() for product in own])
    learnt = {name: own for name, own in trackers.items() if name not in KEPT_FOR_CHECKS}
    if len(set(map(family_of, learnt))) < 2:
        print("\nIt takes two unrelated trackers to leave a family out.")
        return
    errors = {
        name: np.log([[r.error for r in records(name, each).values()] for each in _CANDIDATES]).sum(
            1
        )
        for name in learnt
    }
    left_out = {
        family: fit({n: own for n, own in learnt.items() if family_of(n) != family}, errors)
        for family in set(map(family_of, trackers))
    }
    print_scores(
        "Each family with constants that were fitted without it",
        {name: records(name, left_out[family_of(name)]) for name in trackers},
    )
    print(f"Fitted to all: {fit(learnt, errors)}")


if __name__ == "__main__":
    main()

"""The plans' regret on real trackers: the table of docs/plans.md.

    python -m benchmarks.plans [--data FOLDER] [--cache FOLDER]

Each tracker is planned by a forecaster that has learnt from other families of trackers alone.
"""

import argparse
from statistics import geometric_mean

from benchmarks.trackers import LeftOut, add_options, load_trackers
from faultcast.cli.output import print_rows
from faultcast.models.forecast.forecaster import Forecaster
from faultcast.models.planning.baselines import baseline_plans
from faultcast.models.planning.costs import Rates
from faultcast.models.planning.replay import forecast_effort, plan_cases

METHODS = ("faultcast", "best_curve", "recent_rate", "keep_a_year")
FIRST_FIVE = ("hive", "hadoop", "storm", "titanium", "xamarin")


def mean_regrets(forecaster: Forecaster) -> dict[str, float]:
    """By method, at the default costs, beside the number of `cases`. Empty if there is none."""
    cases = plan_cases(forecaster.history, Rates())
    if not len(cases):
        return {}
    ours = cases.costs.cheapest_weeks(forecast_effort(forecaster, cases))
    plans = {"faultcast": ours} | baseline_plans(forecaster.history, cases)
    regrets = {method: float(cases.regret_weeks(plans[method]).mean()) for method in METHODS}
    return {"cases": len(cases)} | regrets


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_options(parser)
    options = parser.parse_args()
    trackers = load_trackers(options.data, options.cache)
    left_out = LeftOut(trackers, ["effort_days"])
    found = {tracker.name: mean_regrets(left_out.lines(tracker)) for tracker in trackers}
    scores = {name: regrets for name, regrets in found.items() if regrets}
    print("Mean regret, in weeks of maintenance")
    rows = [(name, *(round(value, 1) for value in each.values())) for name, each in scores.items()]
    print_rows(["tracker", "cases", *METHODS], rows)

    groups = {
        ", ".join(FIRST_FIVE): [scores[name] for name in FIRST_FIVE if name in scores],
        "the others": [each for name, each in scores.items() if name not in FIRST_FIVE],
        "all": list(scores.values()),
    }
    print("\nOur regret over each method's, as a geometric mean")
    ratios = [
        (name, *(_ratio(group, method) for method in METHODS[1:]))
        for name, group in groups.items()
        if group
    ]
    print_rows(["trackers", *METHODS[1:]], ratios)


def _ratio(group: list[dict[str, float]], method: str) -> float:
    return round(geometric_mean(each["faultcast"] / each[method] for each in group), 3)


if __name__ == "__main__":
    main()

"""The plans' regret on real trackers: the table of docs/plans.md.

    python -m benchmarks.plans [--data FOLDER] [--cache FOLDER]

Each tracker is planned by a forecaster that has learnt from other families of trackers alone.
"""

import argparse
from dataclasses import dataclass
from statistics import geometric_mean

from benchmarks.forecasters import LeftOut, load_trackers
from benchmarks.trackers import add_options, require_cases, say_no_cases
from faultcast.cli.output import print_rows
from faultcast.models.arrays import Ints
from faultcast.models.forecast.forecaster import Forecaster
from faultcast.models.planning.baselines import baseline_plans
from faultcast.models.planning.cases import plan_cases
from faultcast.models.planning.costs import Rates
from faultcast.models.planning.replay import USUAL_CHANCE, PastPlans

METHODS = ("faultcast", "best_curve", "recent_rate", "keep_a_year")
FIRST_FIVE = ("hive", "hadoop", "storm", "titanium", "xamarin")
USUAL_CHANCES = (0.1, USUAL_CHANCE, 0.3)


@dataclass(frozen=True)
class Replay:
    """A tracker's mean regrets: ours by the usual chance of living on, and each baseline's."""

    cases: int
    ours: dict[float, float]
    baselines: dict[str, float]


def replayed(forecaster: Forecaster) -> Replay | None:
    """The mean regrets at the default costs. None if the tracker has no case."""
    cases = plan_cases(forecaster.history, Rates())
    if not len(cases):
        return None

    def regret(chosen_weeks: Ints) -> float:
        return float(cases.regret_weeks(chosen_weeks).mean())

    ours = {
        chance: regret(PastPlans(forecaster, cases, chance).chosen_weeks())
        for chance in USUAL_CHANCES
    }
    baselines = baseline_plans(forecaster.history, cases)
    return Replay(len(cases), ours, {method: regret(baselines[method]) for method in METHODS[1:]})


def best_chance(replays: list[Replay]) -> float:
    """The usual chance of living on that gives these trackers the least regret."""
    return min(
        USUAL_CHANCES, key=lambda chance: geometric_mean(each.ours[chance] for each in replays)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_options(parser)
    options = parser.parse_args()
    trackers = load_trackers(options.data, options.cache)
    left_out = LeftOut(trackers, ["effort_days"])
    found = [(tracker, replayed(left_out.lines(tracker))) for tracker in trackers]
    replays = [(tracker, replay) for tracker, replay in found if replay]
    for tracker, replay in found:
        if not replay:
            say_no_cases(tracker.name, "none of its lines has a plan that can be judged yet")
    require_cases(replays)
    scores, chosen_elsewhere = {}, []
    for tracker, replay in replays:
        ours = {"cases": replay.cases, "faultcast": replay.ours[USUAL_CHANCE]}
        scores[tracker.name] = ours | replay.baselines
        if others := [each for other, each in replays if other.family != tracker.family]:
            chosen_elsewhere.append(
                replay.ours[best_chance(others)] / replay.baselines["best_curve"]
            )
    print("Mean regret, in weeks of maintenance")
    rows = [(name, *(round(value, 1) for value in each.values())) for name, each in scores.items()]
    print_rows(["tracker", "cases", *METHODS], rows)

    groups = {}
    if first := [name for name in FIRST_FIVE if name in scores]:
        groups[", ".join(first)] = [scores[name] for name in first]
        groups["the others"] = [each for name, each in scores.items() if name not in first]
    groups["all"] = list(scores.values())
    print("\nOur regret over each method's, as a geometric mean")
    ratios = [
        (name, *(_ratio(group, method) for method in METHODS[1:]))
        for name, group in groups.items()
        if group
    ]
    print_rows(["trackers", *METHODS[1:]], ratios)
    if not chosen_elsewhere:
        print("\nOnly one family has cases, so no chance of living on is chosen on the others.")
        return
    print(
        "\nAll, over best_curve, with the usual chance of living on chosen on the other families: "
        f"{geometric_mean(chosen_elsewhere):.3f}"
    )


def _ratio(group: list[dict[str, float]], method: str) -> float:
    return round(geometric_mean(each["faultcast"] / each[method] for each in group), 3)


if __name__ == "__main__":
    main()

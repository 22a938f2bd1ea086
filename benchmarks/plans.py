"""The plans' regret on real trackers: the table of docs/methods/plans.md.

    python -m benchmarks.plans [--data FOLDER] [--cache FOLDER]

Each tracker is planned by a forecaster that has learnt from other families of trackers alone,
and with the usual chance of living on that suits those families best.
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
from faultcast.models.planning.work import Work

USUAL_CHANCES = (0.1, USUAL_CHANCE, 0.3)


@dataclass(frozen=True)
class Replay:
    """A tracker's mean regrets: ours by the usual chance of living on, and each baseline's."""

    cases: int
    ours: dict[float, float]
    baselines: dict[str, float]


def replayed(forecaster: Forecaster, work: Work) -> Replay | None:
    """The mean regrets at the default costs. None if the tracker has no case."""
    cases = plan_cases(work, Rates())
    if not len(cases):
        return None

    def regret(chosen_weeks: Ints) -> float:
        return float(cases.regret_weeks(chosen_weeks).mean())

    ours = {
        chance: regret(PastPlans(forecaster, cases, chance).chosen_weeks())
        for chance in USUAL_CHANCES
    }
    baselines = baseline_plans(work, cases)
    return Replay(len(cases), ours, {method: regret(weeks) for method, weeks in baselines.items()})


def best_chance(replays: list[Replay]) -> float:
    """The usual chance of living on that gives these trackers the least regret."""
    if not replays:
        return USUAL_CHANCE
    return min(
        USUAL_CHANCES, key=lambda chance: geometric_mean(each.ours[chance] for each in replays)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_options(parser)
    options = parser.parse_args()
    trackers = load_trackers(options.data, options.cache)
    left_out = LeftOut(trackers, ["effort_days"])
    found = [(tracker, replayed(left_out.lines(tracker), tracker.work)) for tracker in trackers]
    replays = [(tracker, replay) for tracker, replay in found if replay]
    for tracker, replay in found:
        if not replay:
            say_no_cases(tracker.name, "none of its lines has a plan that can be judged yet")
    require_cases(replays)
    if len({tracker.family for tracker, _ in replays}) < 2:
        print("Only one family has cases, so the chance of living on is the one that ships.")
    ours, rows = [], []
    for tracker, replay in replays:
        chance = best_chance([each for other, each in replays if other.family != tracker.family])
        ours.append(replay.ours[chance])
        regrets = (round(each, 1) for each in (ours[-1], *replay.baselines.values()))
        rows.append((tracker.name, replay.cases, chance, *regrets))
    print("Mean regret, in weeks of maintenance")
    print_rows(["tracker", "cases", "chance", "faultcast", *replays[0][1].baselines], rows)
    print_ratios(ours, [replay for _, replay in replays])


def print_ratios(ours: list[float], replays: list[Replay]) -> None:
    """`ours` holds our regret on each of the replays."""

    def over(theirs: list[float], regrets: list[float] = ours) -> float:
        return round(geometric_mean(regrets) / geometric_mean(theirs), 3)

    theirs = {name: [each.baselines[name] for each in replays] for name in replays[0].baselines}
    rows = [
        (name, over(regrets), sum(a < b for a, b in zip(ours, regrets, strict=True)))
        for name, regrets in theirs.items()
    ]
    print("\nOur regret over each method's, as a geometric mean")
    print_rows(["method", "ratio", "trackers_won"], rows)
    strongest = max(theirs, key=lambda name: over(theirs[name]))
    best_here = [min(each.baselines.values()) for each in replays]
    shipped = [each.ours[USUAL_CHANCE] for each in replays]
    print(
        f"\nOver {strongest}, the best single method on all trackers: {over(theirs[strongest])}"
        f"\nThe same with the chance that ships: {over(theirs[strongest], shipped)}"
        f"\nOver whichever method proved best on each tracker: {over(best_here)}"
    )


if __name__ == "__main__":
    main()

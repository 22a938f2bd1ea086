"""The backlog forecast's scores on real trackers. With --fit, all of docs/methods/backlog.md.

    python -m benchmarks.backlog [--fit] [--data FOLDER] [--cache FOLDER]

With --fit it also fits the constants again, and scores each family of trackers on constants that
were fitted without it. The lines' faults then come from a forecaster that has not learnt from it.
"""

import argparse
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from statistics import geometric_mean

import numpy as np

from benchmarks import backlog_fit
from benchmarks.backlog_fit import Backlogs
from benchmarks.forecasters import LeftOut, load_trackers
from benchmarks.public_sets import family_of
from benchmarks.trackers import (
    Export,
    add_options,
    opened,
    require_cases,
    require_exports,
    say_no_cases,
)
from faultcast.cli.output import print_rows
from faultcast.config import Config
from faultcast.models.arrays import Floats
from faultcast.models.backlog.constants import FOR_LINES, FOR_PRODUCTS
from faultcast.models.backlog.forecast import QUARTER, Measure
from faultcast.models.backlog.heading import SIGHT_WEEKS, trend_of
from faultcast.models.backlog.replay import FIRST_BASELINE, Replay
from faultcast.models.forecast.forecaster import HORIZONS, Forecaster
from faultcast.models.scoring import TrackRecord, record_of
from faultcast.tasks.forecast.backlog.backtests import backtest_backlogs
from faultcast.tasks.forecast.backlog.forecasts import forecast_backlogs
from faultcast.tasks.forecast.backlog.inflows import Inflows, with_inflows
from faultcast.tasks.forecast.backlog.inputs import BacklogReader
from faultcast.tasks.running.context import StepContext

_DIFFERENCES = """
with ours as (
    select as_of, max(open_at_origin) as open_now,
        max(actual) filter (measure = 'cleared') as cleared,
        max(actual) filter (measure = 'open') as open,
        max(median) filter (method = 'same_share') as same_share,
        max(median) filter (method = 'burn_down') as burn_down
    from backlog_backtests where horizon_weeks = 13 group by all
)
select count(*) from ours full join read_csv(?) theirs using (as_of)
where not coalesce(
    ours.open_now = theirs.open_now and ours.cleared = theirs.cleared and ours.open = theirs.open
    and abs(ours.same_share - theirs.same_share) < 0.0051 and ours.burn_down = theirs.burn_down,
    false
)
"""

YEAR = 52


def further_rules(replay: Replay, weeks: int) -> dict[Measure, dict[str, Floats]]:
    """Simple rules besides the backtest's: with a longer memory, and with the count's trend."""
    turnover, origins, now = replay.turnover, replay.origins, replay.open_now
    earlier = [origins - weeks * spans for spans in range(1, YEAR // weeks + 1)]
    cleared = sum(turnover.cleared(each, weeks) for each in earlier)
    share = (cleared + 0.5) / (sum(map(turnover.open_at, earlier)) + 1)

    def with_change_of(span: int) -> Floats:
        known = (origins - turnover.first).clip(1, span)
        return (now + (now - turnover.open_at(origins - span)) * weeks / known).clip(0)

    return {
        "cleared": {"yearly_share": now * share},
        "open": {"same_change": with_change_of(QUARTER), "yearly_change": with_change_of(YEAR)},
    }


def records(replays: Sequence[Replay], weeks: int) -> dict[Measure, TrackRecord]:
    """One tracker's record for each measure, with the errors of all the rules."""
    cases = defaultdict(list)
    for replay in replays:
        further, is_case = further_rules(replay, weeks), replay.is_case(weeks)
        for measure, each in replay.cases(weeks).items():
            more = {rule: medians[is_case] for rule, medians in further[measure].items()}
            cases[measure].append(replace(each, baselines={**each.baselines, **more}))
    return {measure: record_of(each) for measure, each in cases.items()}


def has_case(replays: Sequence[Replay], weeks: int) -> bool:
    return any(replay.is_case(weeks).any() for replay in replays)


def print_scores(title: str, replays: dict[str, list[Replay]]) -> None:
    """Our errors over those of each rule, and by tracker over the strongest on all trackers."""
    means, by_tracker = [], []
    for measure, weeks in product(FIRST_BASELINE, HORIZONS):
        found = {
            name: records(each, weeks)[measure]
            for name, each in replays.items()
            if has_case(each, weeks)
        }
        if not found:
            continue
        over = {
            rule: geometric_mean(each.error / each.baseline_errors[rule] for each in found.values())
            for rule in next(iter(found.values())).baseline_errors
        }
        strongest = max(over, key=over.__getitem__)
        held = geometric_mean(each.coverage_80 for each in found.values())
        ratios = ", ".join(f"{rule} {ratio:.3f}" for rule, ratio in over.items())
        means.append((measure, weeks, strongest, round(held, 3), ratios))
        if weeks == QUARTER:
            for name, each in found.items():
                scores = (each.error / each.baseline_errors[strongest], each.coverage_80)
                by_tracker.append((measure, name, each.cases, *np.round(scores, 2)))
    print(f"\n{title}")
    print_rows(["measure", "tracker", "cases", "over_strongest", "held"], by_tracker)
    print_rows(["measure", "weeks", "strongest", "held", "ours_over_each_rule"], means)


def headings(replays: Sequence[Replay]) -> Iterator[tuple[object, ...]]:
    """For each trend that was given: how often, and the shares that then rose and fell."""
    changes = defaultdict(list)
    for replay in replays:
        forecast, actual = replay.forecasts(QUARTER)["open"], replay.actuals(QUARTER)["open"]
        for case in np.flatnonzero(replay.is_case(QUARTER)):
            ends = (forecast.median[case], forecast.lower_80[case], forecast.upper_80[case])
            now = replay.open_now[case]
            changes[trend_of(now, *ends)].append(actual[case] - now)
    for trend, change in sorted(changes.items()):
        rose, fell = np.greater(change, 0).mean(), np.less(change, 0).mean()
        yield trend, len(change), round(rose, 2), round(fell, 2)


def print_clearings(replays: Sequence[Replay]) -> None:
    cases = foreseen = came = 0
    for replay in replays:
        rows = replay.is_case(SIGHT_WEEKS)
        cases += rows.sum()
        foreseen += np.sum(replay.forecasts(SIGHT_WEEKS)["open"].median[rows] == 0)
        came += np.sum(replay.actuals(SIGHT_WEEKS)["open"][rows] == 0)
    print(
        f"Of {cases} cases, {came} were clear after 26 weeks, and {foreseen} were forecast to be."
    )


def print_headings(replays: dict[str, list[Replay]]) -> None:
    everything = [replay for each in replays.values() for replay in each]
    print_rows(["trend", "cases", "rose", "fell"], list(headings(everything)))
    print_clearings(everything)


def print_fits(unit: str, trackers: dict[str, Backlogs]) -> None:
    if len(set(map(family_of, trackers))) < 2:
        print(f"The {unit} are not fitted: that takes cases from two unrelated trackers.")
        return
    start = FOR_PRODUCTS if unit == "products" else FOR_LINES
    fitter = backlog_fit.Fitter(trackers, unit, start)
    left_out = {family: fitter.fit(without=family) for family in set(map(family_of, trackers))}
    replays = {
        tracker: backlogs.replays(unit, left_out[family_of(tracker)])
        for tracker, backlogs in trackers.items()
    }
    print_scores(f"The {unit}, each family on constants that were fitted without it", replays)
    print_headings(replays)
    print(f"Fitted to all: {fitter.fit()}")


def load(export: Export, cache: Path | None, forecaster: Forecaster | None = None) -> Backlogs:
    """Runs the two steps, to time them, and reads the backlogs that they work on.

    `forecaster` takes the place of the one that ships, for the faults of the lines.
    """
    tracker = export.name
    with opened(export, cache) as tx:
        context = StepContext(tx, Config())
        started = time.process_time()
        forecast_backlogs(context)
        backtest_backlogs(context, tracker)
        print(f"{tracker}: {time.process_time() - started:.2f} processor seconds for both steps")
        reference = export.bugs.with_name("backlog_cases.csv")
        if reference.exists():
            [(different,)] = tx.con.execute(_DIFFERENCES, [str(reference)]).fetchall()
            print(f"{tracker}: {different} cases differ from {reference.name}")
        else:
            print(f"{tracker}: not compared with reference cases, as it has no {reference.name}")
        products = BacklogReader(tx.con, Config(), tracker).products(is_backtest=True)
        inflows = Inflows.shared(context, tracker)
    return Backlogs(
        with_inflows([each for each in products if each.has_times], inflows, forecaster)
    )


def left_out_forecasters(data: Path, cache: Path | None) -> dict[str, Forecaster]:
    """For the lines of each tracker, one that has not learnt from its family, if there is one."""
    if len({family_of(export.name) for export in require_exports(data)}) < 2:
        return {}
    trackers = load_trackers(data, cache)
    left_out = LeftOut(trackers)
    has_others = len({tracker.family for tracker in trackers}) > 1
    return {tracker.name: left_out.lines(tracker) for tracker in trackers if has_others}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fit", action="store_true")
    add_options(parser)
    options = parser.parse_args()
    trackers = {}
    forecasters = left_out_forecasters(options.data, options.cache) if options.fit else {}
    for export in require_exports(options.data):
        backlogs = load(export, options.cache, forecasters.get(export.name))
        if not backlogs.products:
            say_no_cases(export.name, "it does not say when its bugs were resolved")
        elif not has_case(backlogs.replays("products", FOR_PRODUCTS), QUARTER):
            say_no_cases(export.name, "its products are too young or have too few open bugs")
        else:
            trackers[export.name] = backlogs
    require_cases(trackers)
    for unit, constants in (("products", FOR_PRODUCTS), ("lines", FOR_LINES)):
        replays = {}
        for name, backlogs in trackers.items():
            if has_case(found := backlogs.replays(unit, constants), QUARTER):
                replays[name] = found
            else:
                say_no_cases(f"The {unit} of {name}", "they are too young or too small")
        if not replays:
            continue
        print_scores(f"The {unit}, with the constants that are shipped", replays)
        print_headings(replays)
        if options.fit:
            print_fits(unit, {name: trackers[name] for name in replays})


if __name__ == "__main__":
    main()

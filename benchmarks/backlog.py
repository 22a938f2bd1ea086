"""The backlog forecast's scores on real trackers: every figure of docs/backlog.md.

    python -m benchmarks.backlog [--fit] [--data FOLDER] [--keep FOLDER]

With --fit it also fits the constants again, and scores each family of trackers on constants that
were fitted without it.
"""

import argparse
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from benchmarks import backlog_fit
from benchmarks.backlog_fit import Backlogs
from benchmarks.tracker_set import add_data_options, family_of, geometric_mean, imported
from faultcast.cli.output import print_rows
from faultcast.config import Config
from faultcast.models.backlog.constants import FOR_LINES, FOR_PRODUCTS
from faultcast.models.backlog.forecast import QUARTER
from faultcast.models.backlog.heading import SIGHT_WEEKS, trend_of
from faultcast.models.backlog.replay import FIRST_BASELINE, Replay
from faultcast.models.backlog.turnover import Turnover
from faultcast.models.forecast.forecaster import HORIZONS
from faultcast.models.scoring import log_error
from faultcast.tasks.forecast.backlog.backtests import backtest_backlogs
from faultcast.tasks.forecast.backlog.forecasts import forecast_backlogs
from faultcast.tasks.forecast.backlog.inputs import BacklogReader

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

NINE = (
    *("hadoop", "hdfs", "mapreduce", "yarn", "hive"),
    *("storm", "titanium", "jquery", "jqueryui"),
)
OTHERS = ("hadoop-2020", "indico", "xamarin")
SCORES = ["cleared", "cleared_held", "open", "open_held", "burn_down"]


def scores(replays: Sequence[Replay], weeks: int) -> dict[str, float]:
    """Errors over those of the first baselines, and the shares that the intervals held."""
    found = defaultdict(list)
    for replay in replays:
        cases = replay.is_case(weeks)
        actuals, baselines = replay.actuals(weeks), replay.baselines(weeks)
        for measure, ours in replay.forecasts(weeks).items():
            actual = actuals[measure]
            found[measure].extend(log_error(ours.median, actual)[cases])
            found[f"{measure}_held"].extend(ours.holds(actual)[cases])
            for method, median in baselines[measure].items():
                found[method].extend(log_error(median, actual)[cases])
    means = {name: float(np.mean(values)) for name, values in found.items()}
    ratios = {measure: means[measure] / means[first] for measure, first in FIRST_BASELINE.items()}
    ratios["burn_down"] = means["burn_down"] / means["same_share"]
    return means | ratios | {"cases": len(found["open"])}


def print_scores(title: str, replays: dict[str, list[Replay]]) -> None:
    by_horizon = {
        weeks: {tracker: scores(each, weeks) for tracker, each in replays.items()}
        for weeks in HORIZONS
    }
    rows: list[tuple[object, ...]] = [
        (tracker, QUARTER, found["cases"], *(round(found[name], 2) for name in SCORES))
        for tracker, found in by_horizon[QUARTER].items()
    ]
    for weeks, found in by_horizon.items():
        cases = sum(found[tracker]["cases"] for tracker in NINE)
        means = (geometric_mean([found[tracker][name] for tracker in NINE]) for name in SCORES)
        rows.append(("the first nine", weeks, cases, *means))
    print(f"\n{title}")
    print_rows(["tracker", "weeks", "cases", *SCORES], rows)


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


def print_fits(unit: str, trackers: dict[str, Backlogs]) -> None:
    start = FOR_PRODUCTS if unit == "products" else FOR_LINES
    fitter = backlog_fit.Fitter(trackers, unit, start)
    left_out = {family: fitter.fit(without=family) for family in set(map(family_of, trackers))}
    replays = {
        tracker: backlogs.replays(unit, left_out[family_of(tracker)])
        for tracker, backlogs in trackers.items()
    }
    print_scores(f"The {unit}, each family on constants that were fitted without it", replays)
    print(f"Fitted to all: {fitter.fit()}")


def load(tracker: str, options: argparse.Namespace) -> Backlogs:
    """Runs the two steps, to time them, and reads the backlogs that they work on."""
    with imported(tracker, options) as tx:
        started = time.process_time()
        forecast_backlogs(tx, Config(), map)
        backtest_backlogs(tx, Config(), map, tracker)
        print(f"{tracker}: {time.process_time() - started:.2f} processor seconds for both steps")
        if tracker in NINE:
            reference = options.data / "trackers" / tracker / "backlog_cases.csv"
            [(different,)] = tx.con.execute(_DIFFERENCES, [str(reference)]).fetchall()
            print(f"{tracker}: {different} cases differ from {reference.name}")
        products = BacklogReader(tx.con, Config(), tracker).products(is_backtest=True)
    return Backlogs(
        [
            (
                product.turnover,
                [Turnover.until(line.cohorts, line.origin) for line in product.lines],
            )
            for product in products
            if product.has_times
        ]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fit", action="store_true")
    add_data_options(parser)
    options = parser.parse_args()
    trackers = {tracker: load(tracker, options) for tracker in (*NINE, *OTHERS)}
    for unit, constants in (("products", FOR_PRODUCTS), ("lines", FOR_LINES)):
        replays = {name: backlogs.replays(unit, constants) for name, backlogs in trackers.items()}
        print_scores(f"The {unit}, with the constants that are shipped", replays)
        everything = [replay for each in replays.values() for replay in each]
        print_rows(["trend", "cases", "rose", "fell"], list(headings(everything)))
        print_clearings(everything)
        if options.fit:
            print_fits(unit, trackers)


if __name__ == "__main__":
    main()

"""The forecaster's scores on trackers that it has not learnt from: docs/methods/forecasts.md.

    python -m benchmarks.forecasts [--data FOLDER] [--cache FOLDER] [PART]...

`scores` is the main table, `series` adds severe faults, effort, lines and small releases, and
`checks` scores the forecaster that ships on data that had no part in it.
"""

import argparse
import csv
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path
from typing import get_args

import numpy as np

from benchmarks.forecasters import LeftOut, Tracker, load_tracker, load_trackers
from benchmarks.public_sets import KEPT_FOR_CHECKS
from benchmarks.trackers import Export, add_options, find_exports, require_cases, say_no_cases
from faultcast.cli.output import print_rows
from faultcast.config import Config
from faultcast.config.sources import ExportSource
from faultcast.demo.project import Product, simulate
from faultcast.models.arrays import Floats
from faultcast.models.forecast.bands import Band
from faultcast.models.forecast.baselines import baseline_forecasts, smoothed_forecasts
from faultcast.models.forecast.decision import when_quiet
from faultcast.models.forecast.forecaster import HORIZONS, RATE_WEEKS, Forecaster
from faultcast.models.forecast.history import History, Quantity
from faultcast.models.forecast.replay import actuals, backtest_origins, cases_at, replay
from faultcast.models.forecast.situation import Kind
from faultcast.models.forecast.training import Example

PARTS = ("scores", "series", "checks")
RULES = ("recent_rate", "damped_smoothing", "product_share")
THRESHOLD = 1.0
YEAR = 52
NO_CASES = "none of its releases has enough faults and enough known weeks after them"


@dataclass(frozen=True)
class Score:
    """Each has an entry for each of the `HORIZONS`."""

    error: Floats
    held_80: Floats

    @classmethod
    def of(cls, bands: list[Band], came: Floats) -> "Score":
        band = Band.stacked(bands)
        held = (band.bound("lower_80") <= came) & (came <= band.bound("upper_80"))
        return cls(np.abs(np.log1p(band.median) - np.log1p(came)).mean(axis=0), held.mean(axis=0))


class Cases:
    """The cases of one history's backtest, with the baselines' scores on them."""

    def __init__(self, history: History) -> None:
        cases = {origin: cases_at(history, origin) for origin in backtest_origins(history)}
        self.count = sum(map(len, cases.values()))
        if not self.count:
            return
        self.came = np.vstack([actuals(history, each, origin) for origin, each in cases.items()])
        pasts = [history.faults.until(one, origin) for origin in cases for one in cases[origin]]
        bands = defaultdict(list)
        for method, baseline in baseline_forecasts(pasts).items():
            bands[method].append(baseline.band)
        for origin, releases in cases.items():
            for method, band in smoothed_forecasts(history, releases, origin).items():
                bands[method].append(band)
        self.baselines = {method: Score.of(each, self.came) for method, each in bands.items()}

    def score(self, forecaster: Forecaster) -> Score:
        return Score.of([totals.band for _, totals in replay(forecaster)], self.came)

    def ratio(self, score: Score, baseline: str = "best_curve") -> Floats:
        return score.error / self.baselines[baseline].error

    def best_baseline(self) -> str:
        """The baseline with the least error here at 26 weeks, which is known only afterwards."""
        return min(self.baselines, key=lambda method: self.baselines[method].error[-1])


def geometric_mean(rows: list[Floats]) -> Floats:
    return np.exp(np.log(rows).mean(axis=0))


def our_scores(cases: Cases, tracker: Tracker, left_out: LeftOut) -> dict[str, Score]:
    """As on a night; then without release dates, on today's labels, and with the shipped file."""
    history, experience = tracker.releases.history, left_out.experience(tracker)
    forecasters = {
        "faultcast": left_out.releases(tracker),
        "no_dates": Forecaster(history.without_dates(), experience),
        "hindsight": Forecaster(history.in_hindsight(), experience),
        "in_sample": tracker.releases.forecaster,
    }
    return {method: cases.score(forecaster) for method, forecaster in forecasters.items()}


def print_scores(trackers: list[Tracker], left_out: LeftOut) -> None:
    """Our errors over those of the strongest baseline: the best over all trackers."""
    scored = {}
    for tracker in trackers:
        if (cases := Cases(tracker.releases.history)).count:
            scored[tracker.name] = cases, our_scores(cases, tracker, left_out)
        else:
            say_no_cases(tracker.name, NO_CASES)
    require_cases(scored)

    def mean_ratio(method: str, baseline: str) -> Floats:
        ratios = [cases.ratio(ours[method], baseline) for cases, ours in scored.values()]
        return geometric_mean(ratios).round(3)

    some_cases, methods = next(iter(scored.values()))
    over = {baseline: mean_ratio("faultcast", baseline) for baseline in some_cases.baselines}
    ranked = sorted(over, key=lambda baseline: -over[baseline][-1])
    strongest = ranked[0]
    print("Our error on a night over each baseline's, as a geometric mean over the trackers")
    weeks = [f"{each}_weeks" for each in HORIZONS]
    print_rows(["baseline", *weeks], [(baseline, *over[baseline]) for baseline in ranked])

    rows, over_best = [], []
    for name, (cases, ours) in scored.items():
        night, best = ours["faultcast"], cases.best_baseline()
        over_best.append(cases.ratio(night, best))
        ratios = [cases.ratio(score, strongest) for score in ours.values()]
        ratios += [cases.ratio(night), over_best[-1]]
        held = (f"{each.held_80[-1]:.1%}" for each in (night, cases.baselines[strongest]))
        at_26 = (round(each[-1], 2) for each in (night.error, *ratios))
        rows.append([name, cases.count, *at_26, best, *held])
    print(f"\nAt 26 weeks: our error, and ours over that of {strongest} unless another is named")
    others = ["over_best_curve", "over_best_here", "best_here", "held", "held_by_baseline"]
    print_rows(["tracker", "cases", "error", *methods, *others], rows)

    print(f"\nGeometric means over {strongest}, and the least and most that the intervals held")
    means = np.array([*(mean_ratio(m, strongest) for m in methods), geometric_mean(over_best)])
    held = np.array([ours["faultcast"].held_80 for _, ours in scored.values()])
    rows = [
        [weeks, *means[:, at].round(3), f"{held[:, at].min():.0%}", f"{held[:, at].max():.0%}"]
        for at, weeks in enumerate(HORIZONS)
    ]
    print_rows(["weeks", *methods, "over_best_here", "least_held", "most_held"], rows)


def live_forecasts(
    forecaster: Forecaster, example: Example
) -> Iterator[tuple[str, str, *tuple[float, ...]]]:
    """At 26 weeks, for each series and live release: its group, our error, that of each of the
    `RULES` on what the origin showed, and whether the 80 % interval held. Every third origin is
    enough."""
    history = forecaster.history
    for origin in backtest_origins(history)[::3]:
        live = forecaster.situations(origin)
        live = live.take(history.is_observed(live.release, origin, 26))
        for series in forecaster.experience.networks:
            now = live.take(example.is_known(series)[live.release])
            is_case = history.is_case(now.release, origin)
            groups = np.select([now.kind == Kind.ROLLING, is_case], ["rolling", "cases"], "smaller")
            band = forecaster.totals(now, (26,), series).band[:, 0]
            came = history.series[series].between(now.release, origin, origin + 26)
            seen = history.seen_at(origin, series)
            smoothed = smoothed_forecasts(
                replace(history, series={"faults": seen}), now.release, origin
            )
            rules = {method: each.median[:, -1] for method, each in smoothed.items()}
            rules["recent_rate"] = seen.between(now.release, origin - 8, origin) * 26 / 8
            medians = [band.median, *(rules[method] for method in RULES)]
            errors = np.abs(np.log1p(medians) - np.log1p(came))
            held = (band.bound("lower_80") <= came) & (came <= band.bound("upper_80"))
            for row in zip(groups.tolist(), *errors, held, strict=True):
                yield series, *row


def threshold_dates(forecaster: Forecaster) -> Iterator[tuple[int, bool]]:
    """For cases over the threshold at every sixth origin: the date's miss in weeks, and whether
    its 80 % interval held. A date beyond the year counts as the week after it."""
    history = forecaster.history
    for origin in history.monthly_origins(int(history.known_until.max()) - YEAR)[::6]:
        now = forecaster.situations(origin)
        ends = origin + np.arange(YEAR + 1)
        came = history.faults.between(now.release[:, None], ends - RATE_WEEKS, ends) / RATE_WEEKS
        wanted = history.is_case(now.release, origin) & (came[:, 0] > THRESHOLD)
        wanted &= history.is_observed(now.release, origin, YEAR)
        if not wanted.any():
            continue
        rates = forecaster.outlook(now.take(wanted)).rate
        for row, actual in enumerate(came[wanted]):
            bounds = (rates[row].bound(name) for name in ("lower_80", "upper_80"))
            when = when_quiet(rates.median[row], *bounds, THRESHOLD)
            found = (when.weeks, when.earliest, when.latest)
            median, earliest, latest, true = (
                YEAR + 1 if week is None else week
                for week in (*found, when_quiet(actual, actual, actual, THRESHOLD).weeks)
            )
            yield abs(median - true), earliest <= true <= latest


def print_series(trackers: list[Tracker], left_out: LeftOut) -> None:
    found = defaultdict(list)
    dates = []
    for tracker in trackers:
        releases, lines = left_out.releases(tracker), left_out.lines(tracker)
        units = zip(("releases", "lines"), (releases, lines), tracker.examples, strict=True)
        for unit, forecaster, example in units:
            for series, group, *scores in live_forecasts(forecaster, example):
                found[series, unit, group].append(scores)
        dates.extend(threshold_dates(releases))
    print("\nAll trackers together, live at 26 weeks: every series, release and line")
    rows = [(*key, len(each), *np.mean(each, 0).round(3)) for key, each in sorted(found.items())]
    print_rows(["series", "unit", "group", "cases", "error", *RULES, "held"], rows)
    if dates:
        misses, held = np.array(dates).T
        print(
            f"\nThe date from which the rate stays within {THRESHOLD:g} a week, in {len(dates)} "
            f"cases: a median miss of {np.median(misses):g} weeks, and {held.mean():.0%} held."
        )


def check_exports(data: Path, folder: Path) -> Iterator[Export]:
    """The public sets that are kept for this, where the data has them, and a simulated project."""

    def with_source(name: str, bugs: Path, source: ExportSource) -> Export:
        return Export(name, bugs, config=Config(sources={name: source}))

    exports = {export.name: export for export in find_exports(data)}
    for name in KEPT_FOR_CHECKS:
        if name in exports:
            yield exports[name]
        else:
            print(f"{name}: not checked, since it is not in {data}.")
    firefox = next(data.rglob("Firefox-2013-FINAL.csv"), None)
    if firefox and (versions := firefox.with_name("FirefoxVersionInfo.csv")).exists():
        with versions.open() as file:
            rows = list(csv.DictReader(file))
        starts = {row["Version"]: date.fromisoformat(row["releasedate"]) for row in rows}
        yield with_source("firefox", firefox, ExportSource())
        by_window = ExportSource(release_by="window", releases=starts)
        yield with_source("firefox-by-window", firefox, by_window)
    else:
        print(f"firefox: not checked, since its two files are not in {data}.")
    products = [Product("A", 14, 17, 250, 8), Product("B", 6, 40, 1500, 20)]
    bugs = simulate(products, datetime(2024, 1, 1), seed=7)
    with (folder / "simulated.csv").open("w") as file:
        csv.writer(file).writerows(
            [("id", "product", "version", "opened")]
            + [(bug.id, bug.product, bug.version, bug.opened_at) for bug in bugs]
        )
    yield with_source("simulated", folder / "simulated.csv", ExportSource(simulated=True))


def print_checks(data: Path, cache: Path | None) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for export in check_exports(data, Path(folder)):
            forecaster = load_tracker(export, cache).releases.forecaster
            cases = Cases(forecaster.history)
            if cases.count:
                ours = cases.score(forecaster)
                best = cases.best_baseline()
                over = (*RULES, "best_curve", best)
                ratios = [round(cases.ratio(ours, method)[-1], 2) for method in over]
                rows.append([export.name, cases.count, *ratios, best, f"{ours.held_80[-1]:.0%}"])
            else:
                say_no_cases(export.name, NO_CASES)
    print("\nOn data that had no part in it: the shipped forecaster's error over each baseline's")
    print_rows(["source", "cases", *RULES, "best_curve", "best_here", "which_is", "held"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_options(parser)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    options = parser.parse_args()
    parts = options.parts or PARTS
    if unknown := set(parts).difference(PARTS):
        parser.error(f"there is no part {min(unknown)}")
    if "scores" in parts or "series" in parts:
        trackers = load_trackers(options.data, options.cache)
        left_out = LeftOut(trackers, get_args(Quantity) if "series" in parts else ["faults"])
        if "scores" in parts:
            print_scores(trackers, left_out)
        if "series" in parts:
            print_series(trackers, left_out)
    if "checks" in parts:
        print_checks(options.data, options.cache)


if __name__ == "__main__":
    main()

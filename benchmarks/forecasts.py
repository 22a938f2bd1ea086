"""The forecaster's scores on trackers that it has not learnt from: docs/forecasts.md's figures.

    python -m benchmarks.forecasts [--data FOLDER] [--cache FOLDER] [PART]...

`scores` is the main table, `series` adds severe faults, effort, lines and small releases, and
`checks` scores the forecaster that ships on data that had no part in it.
"""

import argparse
import csv
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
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
from faultcast.models.forecast.baselines import (
    PAPERS_CURVES,
    baseline_forecasts,
    smoothed_forecasts,
)
from faultcast.models.forecast.decision import when_quiet
from faultcast.models.forecast.forecaster import HORIZONS, RATE_WEEKS, Forecaster
from faultcast.models.forecast.history import History, Quantity
from faultcast.models.forecast.replay import actuals, backtest_origins, cases_at, replay
from faultcast.models.forecast.situation import Kind

PARTS = ("scores", "series", "checks")
BASELINES = ("recent_rate", "damped_smoothing", "product_share")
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
        for method, baseline in baseline_forecasts(pasts, PAPERS_CURVES).items():
            bands[method].append(baseline.band)
        for origin, releases in cases.items():
            for method, band in smoothed_forecasts(history, releases, origin).items():
                bands[method].append(band)
        self.baselines = {method: Score.of(each, self.came) for method, each in bands.items()}

    def score(self, forecaster: Forecaster) -> Score:
        return Score.of([totals.band for _, totals in replay(forecaster)], self.came)

    def ratio(self, score: Score) -> Floats:
        return score.error / self.baselines["best_curve"].error


def geometric_mean(rows: list[Floats]) -> Floats:
    return np.exp(np.log(rows).mean(axis=0))


def print_scores(trackers: list[Tracker], left_out: LeftOut) -> None:
    """Each method's error over best_curve's, on each tracker."""
    ratios = defaultdict(list)
    rows, held = [], []
    for tracker in trackers:
        live, experience = tracker.releases, left_out.experience(tracker)
        cases = Cases(live.history)
        if not cases.count:
            say_no_cases(tracker.name, NO_CASES)
            continue
        hindsight = Forecaster(live.history.in_hindsight())
        scores = {
            "no_dates": cases.score(Forecaster(hindsight.history.without_dates(), experience)),
            "dates": cases.score(hindsight.with_experience(experience)),
            "live_no_dates": cases.score(Forecaster(live.history.without_dates(), experience)),
            "live": cases.score(live.with_experience(experience)),
            "in_sample": cases.score(hindsight),
        } | {method: cases.baselines[method] for method in BASELINES}
        for method, score in scores.items():
            ratios[method].append(cases.ratio(score))
        held.append([scores[method].held_80 for method in ("no_dates", "live_no_dates", "live")])
        curve = cases.baselines["best_curve"]
        at_26 = [round(each[-1][-1], 2) for each in ratios.values()]
        coverage = [f"{each[-1]:.1%}" for each in (*held[-1], curve.held_80)]
        rows.append([tracker.name, cases.count, round(curve.error[-1], 3), *at_26, *coverage])

    require_cases(rows)
    print("At 26 weeks: errors over best_curve's, and how many outcomes the 80 % intervals held")
    holds = ["held_no_dates", "held_live_no_dates", "held_live", "held_by_curve"]
    print_rows(["tracker", "cases", "curve_error", *ratios, *holds], rows)
    print("\nGeometric means, and the least and most that the live intervals held")
    means = np.array([geometric_mean(each) for each in ratios.values()]).round(3)
    held_live = np.array(held)[:, -1]
    rows = [
        [weeks, *means[:, at], f"{held_live[:, at].min():.0%}", f"{held_live[:, at].max():.0%}"]
        for at, weeks in enumerate(HORIZONS)
    ]
    print_rows(["weeks", *ratios, "least_held", "most_held"], rows)


def live_forecasts(forecaster: Forecaster) -> Iterator[tuple[str, str, float, float, bool]]:
    """At 26 weeks, for each series and live release: its group, our error, that of the recent
    rate, and whether the 80 % interval held. Every third origin is enough."""
    history = forecaster.history
    for origin in backtest_origins(history)[::3]:
        now = forecaster.situations(origin)
        is_case = history.is_case(now.release, origin)
        groups = np.select([now.kind == Kind.ROLLING, is_case], ["rolling", "cases"], "smaller")
        for series, weekly in history.series.items():
            band = forecaster.totals(now, (26,), series).band[:, 0]
            came = weekly.between(now.release, origin, origin + 26)
            recent = weekly.between(now.release, origin - 8, origin) * 26 / 8
            ours, theirs = np.abs(np.log1p([band.median, recent]) - np.log1p(came))
            held = (band.bound("lower_80") <= came) & (came <= band.bound("upper_80"))
            for row in zip(groups.tolist(), ours, theirs, held, strict=True):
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
        for unit, forecaster in (("releases", releases), ("lines", lines)):
            for series, group, *scores in live_forecasts(forecaster):
                found[series, unit, group].append(scores)
        dates.extend(threshold_dates(releases))
    print("\nAll trackers together, live at 26 weeks: every series, release and line")
    rows = [(*key, len(each), *np.mean(each, 0).round(3)) for key, each in sorted(found.items())]
    print_rows(["series", "unit", "group", "cases", "error", "recent_rate", "held"], rows)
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
            forecaster = load_tracker(export, cache).releases
            cases = Cases(forecaster.history)
            if cases.count:
                ours = cases.score(forecaster)
                scores = [ours, *(cases.baselines[method] for method in BASELINES)]
                ratios = [round(cases.ratio(score)[-1], 2) for score in scores]
                rows.append([export.name, cases.count, *ratios, f"{ours.held_80[-1]:.0%}"])
            else:
                say_no_cases(export.name, NO_CASES)
    print("\nThe forecaster that ships, live at 26 weeks, on data that had no part in it")
    print_rows(["source", "cases", "faultcast", *BASELINES, "held"], rows)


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

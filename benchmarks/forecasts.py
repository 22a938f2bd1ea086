"""The forecaster's scores on real and simulated trackers: every figure of docs/forecasts.md.

    python -m benchmarks.forecasts [--data FOLDER]

Beyond the scorecard of `faultcast backtest`, it scores what that leaves out: other defaults,
severe faults, effort, small releases, rolling lines and the threshold date.
"""

import argparse
import csv
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from pathlib import Path
from unittest.mock import patch

import numpy as np

from faultcast.cli.output import print_rows
from faultcast.config import Config
from faultcast.config.sources import ExportSource
from faultcast.connectors.files.bugs.export import ExportOptions
from faultcast.demo.project import Product, simulate
from faultcast.models.forecast import defaults
from faultcast.models.forecast.decision import when_quiet
from faultcast.models.forecast.forecaster import RATE_WEEKS, Forecaster
from faultcast.models.forecast.history import History
from faultcast.models.forecast.replay import backtest_origins, track_record
from faultcast.models.forecast.situation import Kind
from faultcast.tasks.backtest import backtest
from faultcast.tasks.forecast.inputs import load_source
from faultcast.tasks.import_export import import_export
from faultcast.warehouse.store import Warehouse

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
THRESHOLD = 1.0
YEAR = 52

SCORES = """
select source, horizon_weeks, method, cases, round(columns('error|score|coverage'), 3)
from backtest_scores
where horizon_weeks = 26 or source in ('xamarin', 'cyrus')
qualify method in ('faultcast', 'best_curve', 'recent_rate')
    or horizon_weeks = 26 and error = min(error) filter (method <> 'faultcast')
        over (partition by source, horizon_weeks)
order by source, horizon_weeks, error
"""


def sources(data: Path, folder: Path) -> Iterator[tuple[str, Path, ExportSource]]:
    firefox = data / "firefox-2013" / "Firefox-2013-FINAL.csv"
    with firefox.with_name("FirefoxVersionInfo.csv").open() as file:
        starts = {r["Version"]: date.fromisoformat(r["releasedate"]) for r in csv.DictReader(file)}
    yield "xamarin", data / "xamarin" / "bugs.csv", ExportSource()
    yield "cyrus", data / "cyrus" / "bugs.csv", ExportSource()
    yield "firefox", firefox, ExportSource()
    yield "firefox by window", firefox, ExportSource(release_by="window", releases=starts)
    products = [Product("A", 14, 17, 250, 8), Product("B", 6, 40, 1500, 20)]
    bugs = simulate(products, datetime(2024, 1, 1), seed=7)
    with (folder / "simulated.csv").open("w") as file:
        csv.writer(file).writerows(
            [("id", "product", "version", "opened")]
            + [(bug.id, bug.product, bug.version, bug.opened_at) for bug in bugs]
        )
    yield "simulated", folder / "simulated.csv", ExportSource(simulated=True)


def other_forecasts(history: History) -> list[tuple[object, ...]]:
    """At 26 weeks, for every live release and each series, beside the recent rate."""
    forecaster = Forecaster(history)
    found = defaultdict(list)
    for origin in backtest_origins(history):
        now = forecaster.situations(origin)
        is_case = history.is_case(now.release, origin)
        groups = np.select([now.kind == Kind.ROLLING, is_case], ["rolling", "cases"], "smaller")
        for series, weekly in history.series.items():
            band = forecaster.totals(now, (26,), series).band[:, 0]
            came = weekly.between(now.release, origin, origin + 26)
            recent = weekly.between(now.release, origin - 8, origin) * 26 / 8
            errors = np.abs(np.log1p([band.median, recent]) - np.log1p(came))
            held = (band.bound("lower_80") <= came) & (came <= band.bound("upper_80"))
            for group, *scores in zip(groups, *errors, held, strict=True):
                found[series, str(group)].append(scores)
    return [(*key, len(rows), *np.mean(rows, 0).round(3)) for key, rows in sorted(found.items())]


def threshold_dates(history: History) -> tuple[int, float, float]:
    """For cases over the threshold: their number, the median miss in weeks, and the share within
    the 80 % interval. A date beyond the year counts as the week after it."""
    forecaster = Forecaster(history)
    ahead = np.arange(YEAR + 1)
    weeks = []
    for origin in history.monthly_origins(int(history.known_until.max()) - YEAR):
        now = forecaster.situations(origin)
        ends = origin + ahead
        came = history.faults.between(now.release[:, None], ends - RATE_WEEKS, ends) / RATE_WEEKS
        wanted = history.is_case(now.release, origin) & (came[:, 0] > THRESHOLD)
        rates = forecaster.outlook(now.take(wanted)).rate if wanted.any() else None
        for row, actual in enumerate(came[wanted]):
            bounds = (rates[row].bound(name) for name in ("lower_80", "upper_80"))
            when = when_quiet(rates.median[row], *bounds, THRESHOLD)
            true = when_quiet(actual, actual, actual, THRESHOLD).weeks
            found = (when.weeks, when.earliest, when.latest, true)
            weeks.append([YEAR + 1 if week is None else week for week in found])
    median, earliest, latest, true = np.array(weeks).T
    held = (earliest <= true) & (true <= latest)
    return len(true), float(np.median(np.abs(median - true))), round(float(held.mean()), 3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA)
    with tempfile.TemporaryDirectory() as folder:
        warehouse = Warehouse(Path(folder) / "warehouse")
        exports = list(sources(parser.parse_args().data, Path(folder)))
        config = Config(sources={name: source for name, _, source in exports})
        for name, path, _ in exports:
            import_export(warehouse, config, path, name, ExportOptions())
            started = time.process_time()
            backtest(warehouse, config, source=name)
            print(f"Backtest of {name}: {time.process_time() - started:.1f} processor seconds")
        with warehouse.read() as con:
            scores = con.execute(SCORES)
            print_rows([column[0] for column in scores.description], scores.fetchall())
            histories = {name: load_source(con, config, name).history for name, _, _ in exports}

    print("\nAt 26 weeks, with a release's defaults replaced by the recent rate")
    with patch.dict(defaults.RELEASE_DEFAULTS, defaults.STEADY_DEFAULTS, clear=True):
        records = {name: track_record(Forecaster(history)) for name, history in histories.items()}
    rows = [(name, record.error, record.coverage_80) for name, record in records.items()]
    print_rows(["source", "error", "coverage_80"], rows)

    print("\nXamarin at 26 weeks: every series and live release")
    columns = ["series", "releases", "cases", "error", "recent_rate", "coverage_80"]
    print_rows(columns, other_forecasts(histories["xamarin"]))

    print(f"\nThe date from which the rate stays within {THRESHOLD:g} a week")
    rows = [(name, *threshold_dates(histories[name])) for name in ("xamarin", "cyrus")]
    print_rows(["source", "cases", "median_miss_weeks", "coverage_80"], rows)


if __name__ == "__main__":
    main()

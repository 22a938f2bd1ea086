"""The component forecast's scores on real trackers: every figure of docs/components.md.

    python -m benchmarks.components [--data FOLDER] [--cache FOLDER]

The papers' weights and shares take the place of our shares, with the same total and the same step
from a mean to a median, so that only the shares differ.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from itertools import product as combinations
from statistics import geometric_mean

import numpy as np

from benchmarks.public_sets import family_of
from benchmarks.trackers import add_options, opened, require_cases, require_exports, say_no_cases
from faultcast.cli.output import print_rows
from faultcast.config import Config
from faultcast.models import component_faults as model
from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.forecaster import HORIZONS
from faultcast.models.forecast.replay import replay
from faultcast.models.scoring import CountForecast, log_error
from faultcast.models.shares.sequential import update_sequentially
from faultcast.models.weights import network_outputs
from faultcast.tasks.forecast.components.backtests import backtest_components, case_origins
from faultcast.tasks.forecast.components.inputs import ComponentFaults, load_components
from faultcast.tasks.forecast.inputs import load_source
from faultcast.tasks.running.context import StepContext
from faultcast.warehouse.subjects import LINE
from faultcast.warehouse.transaction import Transaction

WEEKS = 13
BASELINE = "recent_rate"
HALF_LIVES = list(combinations((8, 13, 26, 52), (4, 8, 13, 26)))  # of the shares, and of the rate

# The network's four inputs, counted over the weeks that it is trained on.
_FEATURES = """
select coalesce(component, 'unspecified') as component,
    (opened_at::date - date '0001-01-01') // 7 as week,
    is_severe, coalesce(os = mode(os) over (), false) as is_of_commonest_os,
    if(is_assigned, assignee, null) as repairer, reporter
from bugs where product = $product and is_fault and not is_migrated order by opened_at, bug_id
"""


class Tally:
    """Each method's errors on one tracker, and whether its intervals held."""

    def __init__(self) -> None:
        self.errors: defaultdict[object, list[float]] = defaultdict(list)
        self.held: defaultdict[object, list[bool]] = defaultdict(list)

    def add(self, method: object, forecast: CountForecast, actual: Floats) -> None:
        self.errors[method].extend(log_error(forecast.median, actual))
        self.held[method].extend(forecast.holds(actual))

    def add_baseline(self, median: Floats, actual: Floats) -> None:
        self.errors[BASELINE].extend(log_error(median, actual))

    def ratio(self, method: object) -> float:
        return float(np.mean(self.errors[method]) / np.mean(self.errors[BASELINE]))


def network_shares(tx: Transaction, product: ComponentFaults, origins: Ints, weeks: int) -> Floats:
    """The weights of a network that is trained, at each origin, on the `weeks` before it."""
    bugs = tx.con.sql(_FEATURES, params={"product": product.product}).df()
    bugs["place"] = bugs["component"].map({name: at for at, name in enumerate(product.components)})
    weekly = product.weekly()
    shares = np.zeros((len(origins), len(product.components)))
    for row, origin in enumerate(origins):
        first = max(0, origin - weeks)
        seen = bugs[bugs["week"].between(product.first + first, product.first + origin - 1)]
        features = []
        for counted in (
            seen[seen["is_severe"]],
            seen[seen["is_of_commonest_os"]],
            seen.dropna(subset="repairer").drop_duplicates(["component", "repairer"]),
            seen.dropna(subset="reporter").drop_duplicates(["component", "reporter"]),
        ):
            counts = np.zeros((len(product.components), origin - first))
            np.add.at(
                counts, (counted["place"].astype(int), counted["week"] - product.first - first), 1
            )
            features.append(counts)
        faults = weekly[first:origin].T
        used = faults.sum(axis=1) > 0
        rng = np.random.default_rng(0)
        shares[row, used] = network_outputs(faults[used], [each[used] for each in features], 1, rng)
    return shares


def monthly_shares(weekly: Floats, origin: int, months: int) -> Floats:
    """Components by months. A month is four weeks here, so that the last ends at the origin."""
    ends = origin - 4 * np.arange(months)[::-1]
    faults = model.faults_between(weekly, ends, -4, 0).T
    totals = faults.sum(axis=0)
    return faults[:, totals > 0] / totals[totals > 0]


def papers_shares(tx: Transaction, product: ComponentFaults, origins: Ints) -> dict[str, Floats]:
    """Under its flat prior, the hierarchical model's posterior mean is the window's mean."""
    weekly = product.weekly()

    def windows(months: int) -> list[Floats]:
        return [monthly_shares(weekly, origin, months) for origin in origins]

    return {
        "network, all weeks": network_shares(tx, product, origins, len(weekly)),
        "network, 26 weeks": network_shares(tx, product, origins, 26),
        "hierarchical, 24 months": np.array([each.mean(axis=1) for each in windows(24)]),
        "hierarchical, 6 months": np.array([each.mean(axis=1) for each in windows(6)]),
        "hierarchical, sequential": np.array(
            [update_sequentially(each, 0.95).mean[:, -1] for each in windows(36)]
        ),
    }


def against_the_papers(tx: Transaction, products: list[ComponentFaults]) -> Tally:
    """At every sixth origin, since a network is trained for each."""
    tally = Tally()
    for product in products:
        weekly = product.weekly()
        origins = case_origins(weekly, product.first, WEEKS)[::6]
        if not len(origins):
            continue
        cases = model.is_active(weekly, origins)
        actual = model.faults_between(weekly, origins, 0, WEEKS)[cases]
        tally.add_baseline(model.carried_forward(weekly, origins, WEEKS)[cases], actual)
        ours = {"faultcast": model.product_shares(weekly, origins)}
        for method, weights in (ours | papers_shares(tx, product, origins)).items():
            shares = weights * cases / np.sum(weights * cases, axis=1, keepdims=True)
            forecast = model.product_forecast(weekly, origins, shares, WEEKS)
            tally.add(method, forecast.take(cases), actual)
    return tally


def by_half_lives(products: list[ComponentFaults]) -> Tally:
    tally = Tally()
    for product in products:
        weekly = product.weekly()
        origins = case_origins(weekly, product.first, WEEKS)
        cases = model.is_active(weekly, origins)
        actual = model.faults_between(weekly, origins, 0, WEEKS)[cases]
        tally.add_baseline(model.carried_forward(weekly, origins, WEEKS)[cases], actual)
        for of_shares, of_rate in HALF_LIVES:
            shares = model.product_shares(weekly, origins, of_shares)
            forecast = model.product_forecast(weekly, origins, shares, WEEKS, of_rate)
            tally.add((of_shares, of_rate), forecast.take(cases), actual)
    return tally


def line_totals(tx: Transaction, tracker: str) -> Iterator[tuple[str, str, int, CountForecast]]:
    """The forecaster's replayed totals: the product, the line, the origin and the forecast."""
    inputs = load_source(tx.con, Config(), tracker, LINE)
    if not len(inputs.subjects):
        return
    for origin, totals in replay(inputs.forecaster, (WEEKS,)):
        band = totals.band[:, 0]
        every = CountForecast(band.median, band.bound("lower_80"), band.bound("upper_80"))
        for at, row in enumerate(inputs.rows(totals.release)):
            yield row["product"], row["line"], origin, every.take(slice(at, at + 1))


def of_lines(tx: Transaction, tracker: str, products: list[ComponentFaults]) -> Tally:
    """Scores the components that the line had a fault in during the year before the origin."""
    tally = Tally()
    by_name = {product.product: product for product in products}
    for name, line, week, total in line_totals(tx, tracker):
        if name not in by_name:
            continue
        product = by_name[name]
        weekly, origin = product.weekly(line), np.array([week - product.first])
        cases = model.is_active(weekly, origin)
        actual = model.faults_between(weekly, origin, 0, WEEKS)[cases]
        tally.add_baseline(model.carried_forward(weekly, origin, WEEKS)[cases], actual)
        of_product = model.product_shares(product.weekly(), origin)
        for method, shares in {
            "faultcast": model.line_shares(weekly, origin, of_product),
            "own shares": model.line_shares(weekly, origin, of_product, product_faults=0),
            "product's shares": of_product,
        }.items():
            tally.add(method, model.line_forecast(total, shares).take(cases), actual)
    return tally


def print_methods(title: str, tallies: dict[str, Tally]) -> None:
    scored = [tally for tally in tallies.values() if tally.errors[BASELINE]]
    if not scored:
        print(f"\n{title}: no tracker has a case.")
        return
    rows = [
        (
            method,
            round(geometric_mean(tally.ratio(method) for tally in scored), 3),
            sum(tally.ratio(method) < 1 for tally in scored),
            sum(tally.ratio(method) < tally.ratio("faultcast") for tally in scored),
            round(np.mean([np.mean(tally.held[method]) for tally in scored]), 3),
        )
        for method in scored[0].held
    ]
    print(f"\n{title}, on {len(scored)} trackers")
    print_rows(["shares", "error_ratio", "beats_baseline_on", "beats_ours_on", "held"], rows)


def left_out_ratio(tracker: str, tallies: dict[str, Tally]) -> float | None:
    """The tracker's error ratio with the half-lives that suit the other families best, if any."""
    others = [tally for name, tally in tallies.items() if family_of(name) != family_of(tracker)]
    if not others:
        return None
    best = min(HALF_LIVES, key=lambda each: sum(np.log(tally.ratio(each)) for tally in others))
    return round(tallies[tracker].ratio(best), 3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_options(parser)
    options = parser.parse_args()
    scores, half_lives, papers, lines = {}, {}, {}, {}
    for export in require_exports(options.data):
        tracker = export.name
        with opened(export.without_dates(), options.cache) as tx:
            products = load_components(tx.con, tracker, as_of=None)
            if not products:
                say_no_cases(tracker, "its faults name no component")
                continue
            backtest_components(StepContext(tx, Config()), tracker)
            ours = "from component_scores where method = 'faultcast'"
            rows = tx.con.sql(ours).to_arrow_table().to_pylist()
            by_horizon = {row["horizon_weeks"]: row for row in rows}
            if WEEKS not in by_horizon:
                say_no_cases(tracker, "its products are too young or have too few faults")
                continue
            scores[tracker] = by_horizon
            half_lives[tracker] = by_half_lives(products)
            papers[tracker] = against_the_papers(tx, products)
            lines[tracker] = of_lines(tx, tracker, products)

    require_cases(scores)
    columns = ["cases", "error_ratio", "coverage_80"]
    left_out = {tracker: left_out_ratio(tracker, half_lives) for tracker in scores}
    rows = [(t, *(scores[t][WEEKS][name] for name in columns), left_out[t]) for t in scores]
    print_rows(["tracker", *columns, "ratio_with_family_left_out"], rows)
    if None in left_out.values():
        print("No family is left out: that takes cases from two unrelated trackers.")
    else:
        print(f"With each family left out: {geometric_mean(left_out.values()):.3f}")
    for weeks in HORIZONS:
        if scored := [each[weeks] for each in scores.values() if weeks in each]:
            ratio, held = (geometric_mean([row[name] for row in scored]) for name in columns[1:])
            print(f"At {weeks} weeks: error ratio {ratio:.3f}, held {held:.3f}")
    print_methods("Products: other shares of the same total", papers)
    print_methods("Lines", lines)


if __name__ == "__main__":
    main()

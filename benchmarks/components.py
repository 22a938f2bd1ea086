"""The component forecast's scores on real trackers: every figure of docs/methods/components.md.

    python -m benchmarks.components [--data FOLDER] [--cache FOLDER]

Every method is given the weeks as the tracker showed them at the origin, and is scored on today's
labels. The papers' weights and shares take the place of our shares, with the same total and the
same step from a mean to a median, so that only the shares differ.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from statistics import geometric_mean

import numpy as np

from benchmarks.forecasters import LeftOut, Tracker, load_trackers
from benchmarks.public_sets import family_of
from benchmarks.trackers import add_options, opened, require_cases, require_exports, say_no_cases
from faultcast.cli.output import print_rows
from faultcast.models import component_faults as model
from faultcast.models.arrays import Bools, Floats, Ints
from faultcast.models.fading import faded_mean
from faultcast.models.forecast.baselines import DAMPING
from faultcast.models.forecast.forecaster import HORIZONS
from faultcast.models.forecast.replay import replay
from faultcast.models.product.forecast import forecast_product
from faultcast.models.scoring import CountForecast, log_error
from faultcast.models.shares.sequential import update_sequentially
from faultcast.models.weights import network_outputs
from faultcast.tasks.forecast.components.inputs import ComponentFaults, load_components
from faultcast.tasks.forecast.products.inputs import case_origins
from faultcast.warehouse.transaction import Transaction

WEEKS = 13
HALF_LIVES = (8, 13, 26, 52)  # of the shares
SHIPPED = model.SHARE_HALF_LIFE

# The network's four inputs, counted over the weeks that it is trained on.
_FEATURES = """
select coalesce(component, 'unspecified') as component,
    (opened_at::date - date '0001-01-01') // 7 as week,
    coalesce(is_severe, false) as is_known_severe,
    coalesce(os = mode(os) over (), false) as is_of_commonest_os,
    if(is_assigned, assignee, null) as repairer, reporter,
    is_fault, (resolved_at::date - date '0001-01-01') // 7 as resolved_in
from bugs where product = $product and not is_migrated and (is_fault or is_fault_type)
order by opened_at, bug_id
"""


def simple_rules(
    product: ComponentFaults, origins: Ints, weeks: int, line: str | None = None
) -> dict[str, Floats]:
    """Each rule carries a component's own weekly rate forward. `recent_rate` is the backtest's."""

    def mean_of(span: int, weekly: Floats, origin: Ints) -> Floats:
        return model.faults_between(weekly, origin, -span, 0) / origin.clip(1, span)[:, None]

    rates = {
        "recent_rate": lambda *seen: model.carried_forward(model.recent_faults(*seen), 1),
        "last 26 weeks": partial(mean_of, 26),
        "last 52 weeks": partial(mean_of, 52),
    } | {f"smoothed, {life}": partial(faded_mean, half_life=life) for life in (4, 8, 13)}
    rules = {}
    for name, rate in rates.items():
        weekly = product.at_each(origins, rate, line)
        rules[name] = weekly * weeks
        rules[f"{name}, damped"] = weekly * np.sum(DAMPING ** np.arange(1, weeks + 1))
    return rules


class Tally:
    """On one tracker: the errors of each method and each rule, and whether the intervals held."""

    def __init__(self) -> None:
        self.errors: defaultdict[object, list[float]] = defaultdict(list)
        self.held: defaultdict[object, list[bool]] = defaultdict(list)
        self.rules: defaultdict[str, list[float]] = defaultdict(list)

    def add(self, method: object, forecast: CountForecast, actual: Floats) -> None:
        self.errors[method].extend(log_error(forecast.median, actual))
        self.held[method].extend(forecast.holds(actual))

    def add_rules(self, rules: dict[str, Floats], cases: Bools, actual: Floats) -> None:
        """Our medians are whole numbers, which helps where most outcomes are zero. So each rule is
        also tried rounded."""
        for name, means in rules.items():
            self.rules[name].extend(log_error(means[cases], actual))
            self.rules[f"{name}, rounded"].extend(log_error(means[cases].round(), actual))

    @property
    def cases(self) -> int:
        return len(self.rules.get("recent_rate", ()))

    def ratio(self, method: object, rule: str = "recent_rate") -> float:
        return float(np.mean(self.errors[method]) / np.mean(self.rules[rule]))


def strongest_rule(tallies: list[Tally]) -> str:
    """The rule with the least error over all these trackers."""
    return min(
        tallies[0].rules,
        key=lambda rule: sum(np.log(np.mean(each.rules[rule])) for each in tallies),
    )


def network_shares(tx: Transaction, product: ComponentFaults, origins: Ints, weeks: int) -> Floats:
    """The weights of a network that is trained, at each origin, on the `weeks` before it."""
    bugs = tx.con.sql(_FEATURES, params={"product": product.product}).df()
    bugs["place"] = bugs["component"].map({name: at for at, name in enumerate(product.components)})
    bugs = bugs.dropna(subset="place")
    shares = np.zeros((len(origins), len(product.components)))
    for row, origin in enumerate(origins):
        first = max(0, origin - weeks)
        seen = bugs[bugs["week"].between(product.first + first, product.first + origin - 1)]
        seen = seen[seen["is_fault"] | (seen["resolved_in"] >= product.first + origin)]
        features = []
        for counted in (
            seen[seen["is_known_severe"]],
            seen[seen["is_of_commonest_os"]],
            seen.dropna(subset="repairer").drop_duplicates(["component", "repairer"]),
            seen.dropna(subset="reporter").drop_duplicates(["component", "reporter"]),
        ):
            counts = np.zeros((len(product.components), origin - first))
            np.add.at(
                counts, (counted["place"].astype(int), counted["week"] - product.first - first), 1
            )
            features.append(counts)
        faults = product.seen_at(origin)[first:].T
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

    def windows(months: int) -> list[Floats]:
        return [monthly_shares(product.seen_at(origin), origin, months) for origin in origins]

    return {
        "network, all weeks": network_shares(tx, product, origins, product.end - product.first),
        "network, 26 weeks": network_shares(tx, product, origins, 26),
        "hierarchical, 24 months": np.array([each.mean(axis=1) for each in windows(24)]),
        "hierarchical, 6 months": np.array([each.mean(axis=1) for each in windows(6)]),
        "hierarchical, sequential": np.array(
            [update_sequentially(each, 0.95).mean[:, -1] for each in windows(36)]
        ),
    }


def with_rules(
    tally: Tally, product: ComponentFaults, origins: Ints, weeks: int, line: str | None = None
) -> tuple[Bools, Floats]:
    """Scores the rules on the components that had a fault in the year before each origin, and gives
    those cases and their outcomes."""
    cases = product.at_each(origins, model.is_active, line)
    actual = model.faults_between(product.weekly(line), origins, 0, weeks)[cases]
    tally.add_rules(simple_rules(product, origins, weeks, line), cases, actual)
    return cases, actual


def against_the_papers(tx: Transaction, products: list[ComponentFaults]) -> Tally:
    """At every sixth origin, since a network is trained for each."""
    tally = Tally()
    for product in products:
        origins = case_origins(product, WEEKS)[::6]
        if not len(origins):
            continue
        cases, actual = with_rules(tally, product, origins, WEEKS)
        total = forecast_product(product.reports(), product.first + origins).total(WEEKS)
        ours = {"faultcast": product.at_each(origins, model.product_shares)}
        for method, weights in (ours | papers_shares(tx, product, origins)).items():
            shares = weights * cases / np.sum(weights * cases, axis=1, keepdims=True)
            tally.add(method, model.split(total, shares).take(cases), actual)
    return tally


def by_half_lives(products: list[ComponentFaults], weeks: int) -> Tally:
    """With the `SHIPPED` half-life, these are the cases and forecasts of `faultcast backtest`."""
    tally = Tally()
    for product in products:
        origins = case_origins(product, weeks)
        if not len(origins):
            continue
        cases, actual = with_rules(tally, product, origins, weeks)
        total = forecast_product(product.reports(), product.first + origins).total(weeks)
        for life in HALF_LIVES:
            shares = product.at_each(origins, partial(model.product_shares, half_life=life))
            tally.add(life, model.split(total, shares).take(cases), actual)
    return tally


def line_totals(
    tracker: Tracker, left_out: LeftOut
) -> Iterator[tuple[str, str, int, CountForecast]]:
    """The product, the line, the origin and the total of each case, from a forecaster that has not
    learnt from the tracker's family."""
    for origin, totals in replay(left_out.lines(tracker), (WEEKS,)):
        band = totals.band[:, 0]
        every = CountForecast(band.median, band.bound("lower_80"), band.bound("upper_80"))
        for at, row in enumerate(tracker.lines.rows(totals.release)):
            yield row["product"], row["line"], origin, every.take(slice(at, at + 1))


def of_lines(tracker: Tracker, left_out: LeftOut, products: list[ComponentFaults]) -> Tally:
    tally = Tally()
    by_name = {product.product: product for product in products}
    for name, line, week, total in line_totals(tracker, left_out):
        if name not in by_name:
            continue
        product = by_name[name]
        origin = np.array([week - product.first])
        cases, actual = with_rules(tally, product, origin, WEEKS, line)
        weekly = product.seen_at(week - product.first, line)
        of_product = product.at_each(origin, model.product_shares)
        for method, shares in {
            "faultcast": model.line_shares(weekly, origin, of_product),
            "own shares": model.line_shares(weekly, origin, of_product, product_faults=0),
            "product's shares": of_product,
        }.items():
            tally.add(method, model.split(total, shares).take(cases), actual)
    return tally


def print_methods(title: str, tallies: list[Tally]) -> None:
    scored = [tally for tally in tallies if tally.cases]
    if not scored:
        print(f"\n{title}: no tracker has a case.")
        return
    rule = strongest_rule(scored)
    rows = [
        (
            method,
            round(geometric_mean(tally.ratio(method, rule) for tally in scored), 3),
            sum(tally.ratio(method, rule) < 1 for tally in scored),
            round(geometric_mean(tally.ratio(method) for tally in scored), 3),
            sum(tally.ratio(method) < tally.ratio("faultcast") for tally in scored),
            round(np.mean([np.mean(tally.held[method]) for tally in scored]), 3),
        )
        for method in scored[0].held
    ]
    print(f"\n{title}, on {len(scored)} trackers. The strongest rule is: {rule}")
    columns = ["over_strongest", "beats_it_on", "over_recent_rate", "beats_ours_on", "held"]
    print_rows(["shares", *columns], rows)


def chosen_elsewhere(tracker: str, tallies: dict[str, Tally]) -> int:
    """The half-life that suits the other families best, or the one that ships if there is none."""
    others = [tally for name, tally in tallies.items() if family_of(name) != family_of(tracker)]
    if not others:
        return SHIPPED
    return min(HALF_LIVES, key=lambda each: sum(np.log(tally.ratio(each)) for tally in others))


def print_products(by_horizon: dict[int, dict[str, Tally]]) -> None:
    chosen = {name: chosen_elsewhere(name, by_horizon[WEEKS]) for name in by_horizon[WEEKS]}
    columns = ["over_strongest", "over_recent_rate", "held"]
    for weeks, tallies in by_horizon.items():
        scored = {name: tally for name, tally in tallies.items() if tally.cases}
        if not scored:
            continue
        rule = strongest_rule(list(scored.values()))
        scores = {
            name: (tally.ratio(lives, rule), tally.ratio(lives), np.mean(tally.held[lives]))
            for name, tally in scored.items()
            for lives in [chosen[name]]
        }
        rows = [
            (name, scored[name].cases, str(chosen[name]), *np.round(each, 3))
            for name, each in scores.items()
        ]
        means = (round(geometric_mean(each), 3) for each in zip(*scores.values(), strict=True))
        rows.append(("geometric mean", sum(each.cases for each in scored.values()), "", *means))
        print(f"\nProducts at {weeks} weeks. The strongest rule is: {rule}")
        print_rows(
            ["tracker", "cases", "half_life", *columns], rows if weeks == WEEKS else rows[-1:]
        )
        shipped = geometric_mean(tally.ratio(SHIPPED, rule) for tally in scored.values())
        print(f"Over that rule, with the half-life that ships: {shipped:.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_options(parser)
    options = parser.parse_args()
    products, papers = {}, []
    by_horizon: dict[int, dict[str, Tally]] = {weeks: {} for weeks in HORIZONS}
    for export in require_exports(options.data):
        with opened(export, options.cache) as tx:
            found = load_components(tx.con, export.config, export.name)
            found = [product for product in found if product.names_components]
            if not found:
                say_no_cases(export.name, "its faults name no component")
            elif not any(len(case_origins(product, WEEKS)) for product in found):
                say_no_cases(export.name, "its products are too young or have too few faults")
            else:
                products[export.name] = found
                papers.append(against_the_papers(tx, found))
                for weeks, tallies in by_horizon.items():
                    tallies[export.name] = by_half_lives(found, weeks)
    require_cases(products)
    print_products(by_horizon)
    print_methods("Products: other shares of the same total", papers)
    if len(set(map(family_of, products))) < 2:
        print(
            "\nIt takes two unrelated trackers to leave a family out. So the half-life above is "
            "the one that ships, and the lines are not scored."
        )
        return
    trackers = load_trackers(options.data, options.cache)
    left_out = LeftOut(trackers)
    lines = [of_lines(t, left_out, products[t.name]) for t in trackers if t.name in products]
    print_methods("Lines", lines)


if __name__ == "__main__":
    main()

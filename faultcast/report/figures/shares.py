"""The components' shares of a product's faults, as the paper on them estimates and draws them."""

from statistics import fmean, pstdev

from faultcast.report import plots
from faultcast.report.facts import Facts, NamedRow, grouped
from faultcast.report.figure import Absent, Figure, Figures, Grid, why_not
from faultcast.report.plots import FROM_ZERO, PERCENT, axis, chart, line, style, values
from faultcast.words.numbers import percent

_PARAMETERS = {"mean": "mean", "sigma": "standard deviation"}


def through_time(facts: Facts) -> Figures:
    title = "Component shares"
    if not (components := _estimated(facts)):
        yield Absent(title, why_not(reversed(facts["shares"])))
        return
    traces = []
    for at, (name, months) in enumerate(components.items()):
        days, lower, upper = (values(months, column) for column in ("month", "lower", "upper"))
        interval = plots.band(name, days, lower, upper, style(at)["color"], 0.15)
        mean = line(name, months, "month", "mean", **style(at))
        dots = {"mode": "markers", "marker": {"color": style(at)["color"], "size": 3}}
        observed = line(f"{name}, observed", months, "month", "share") | dots | {"opacity": 0.4}
        traces += [plots.in_group(name, interval), plots.in_group(name, mean, shown=True)]
        traces.append(plots.in_group(name, observed | {"hoverinfo": "skip"}))
    rows = [row for months in components.values() for row in months]
    yield Figure(
        title,
        "Each line is a component’s mean share of the product’s faults over up to "
        f"{max(values(rows, 'window_months'))} months, within its {percent(rows[0].confidence)} "
        "interval. The dots are single months.",
        facts.sql("shares"),
        chart(traces, axis("Month", type="date"), axis("Share of faults", **PERCENT, **FROM_ZERO)),
    )


def against_observed(facts: Facts) -> Figures:
    title = "Estimated shares against those observed"
    observed = grouped([row for row in facts["shares"] if row.share is not None], "component")
    windows = {
        name: months[-months[-1].window_months :]
        for name in _estimated(facts)
        if (months := observed[name])[-1].status == "ok"
    }
    if not windows:
        yield Absent(title, why_not(reversed(facts["shares"])))
        return
    rows = []
    for name, months in windows.items():
        latest, shares = months[-1], values(months, "share")
        figures = (latest.mean, fmean(shares), latest.sigma, pstdev(shares))
        rows.append([name, *(f"{100 * figure:.1f} %" for figure in figures)])
    yield Figure(
        title,
        f"The mean and the standard deviation (SD) of each monthly share, over the "
        f"{latest.window_months} months with faults up to {latest.month:%Y-%m}.",
        facts.sql("shares"),
        grid=Grid(["Component", "Mean", "Observed", "SD", "Observed"], rows, (1, 2, 3, 4)),
    )


def posteriors(facts: Facts) -> Figures:
    by_parameter = grouped(facts["share_posteriors"], "parameter")
    order = list(_estimated(facts))
    for parameter, name in _PARAMETERS.items():
        title = f"Posterior of each share’s {name}"
        if parameter not in by_parameter:
            yield Absent(title, why_not(reversed(facts["shares"])))
            continue
        bins = grouped(by_parameter[parameter], "component")
        traces = [
            line(
                component,
                bins[component],
                "value",
                "density",
                color=style(at)["color"],
                shape="hvh",
            )
            for at, component in enumerate(order)
            if component in bins
        ]
        yield Figure(
            title,
            "A histogram of the Markov chains’ draws for the latest window: the narrower it is, "
            "the surer the estimate.",
            facts.sql("share_posteriors"),
            chart(
                traces,
                axis(f"The monthly share’s {name}", **PERCENT),
                axis("Density", **FROM_ZERO),
                hovermode="closest",
            ),
        )


def _estimated(facts: Facts) -> dict[str, list[NamedRow]]:
    """Each component's months with an estimate; the component with the largest share first."""
    components = grouped([row for row in facts["shares"] if row.mean is not None], "component")
    return dict(sorted(components.items(), key=lambda item: -item[1][-1].mean))

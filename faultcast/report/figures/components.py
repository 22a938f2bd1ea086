"""Components: where a line's or product's faults will land, and the papers' view of a release's."""

from faultcast.report import plots
from faultcast.report.facts import Facts, grouped
from faultcast.report.figure import Absent, Figure, Figures, Grid, why_not
from faultcast.report.plots import AGE, FROM_ZERO, PERCENT, axis, chart, line, style, trace, values
from faultcast.report.typesetting import estimates, model_name
from faultcast.words.numbers import counted, number, percent, whole, with_range
from faultcast.words.track_records import component_record_words

_LONGEST_TICK = 22
_COMPONENTS_SHOWN = 10
_NO_MAJOR_COMPONENT = "No component has the faults that `growth.component_min_faults` asks for."


def forecast(facts: Facts) -> Figures:
    title, rows = "Faults by component", facts["component_forecasts"]
    if not any(row.component != "unspecified" for row in rows):
        yield Absent(title, "There is no forecast. One needs recent faults that name a component.")
        return
    shown, rest = rows[:_COMPONENTS_SHOWN], rows[_COMPONENTS_SHOWN:]
    notes = []
    if rest:
        share = percent(sum(row.share for row in rest))
        notes.append(
            f"The remaining {share} is spread over {counted(len(rest), 'more component')}."
        )
    notes += [
        component_record_words(score._asdict())
        for score in facts["component_scores"]
        if score.error_ratio is not None
    ]
    yield Figure(
        title,
        f"Counted from {rows[0].as_of}. The range in brackets should hold four outcomes in five.",
        facts.sql("component_forecasts", "component_scores"),
        grid=Grid(
            ["Component", "Last 13 weeks", "Next 13 weeks", "Share"],
            [
                [
                    "(none named)" if row.component == "unspecified" else row.component,
                    whole(row.recent_faults),
                    with_range(row.median, row.lower_80, row.upper_80),
                    percent(row.share),
                ]
                for row in shown
            ],
            (1, 2, 3),
        ),
        notes=notes,
    )


def weights(facts: Facts) -> Figures:
    title = "Component weights"
    rows = [row for row in facts["weights"] if row.weight is not None]
    if not rows:
        yield Absent(title, why_not(facts["weights"]))
        return
    places = list(range(len(rows)))
    names = [plots.label(row.component) for row in rows]
    bars = [
        trace(name, values(rows, column), places, type="bar", orientation="h")
        | {"marker": {"color": colour}, "hovertext": names, "hoverinfo": "x+text+name"}
        for name, column, colour in (
            ("Weight", "weight", plots.BLUE),
            ("Share of the faults", "fault_share", "#bbbbbb"),
        )
    ]
    ticks = [plots.label(_shortened(row.component)) for row in rows]
    origin = "your configured sizes" if rows[0].method == "configured" else "a neural network"
    yield Figure(
        title,
        f"The longer the bar, the more the component weighs in the papers’ models, by {origin}.",
        facts.sql("weights"),
        chart(
            bars,
            axis("Share of the release", **PERCENT),
            axis("Component", tickvals=places, ticktext=ticks, autorange="reversed"),
        ),
        notes=[rows[0].reason] if rows[0].reason else [],
    )


def curves(facts: Facts) -> Figures:
    title = "The components’ own curves"
    if not (components := grouped(facts["component_curves"], "component")):
        yield Absent(title, why_not(facts["weights"], _NO_MAJOR_COMPONENT))
        return
    traces = []
    for at, (name, rows) in enumerate(components.items()):
        dots = {"mode": "markers", "marker": {"color": style(at)["color"], "size": 4}}
        reported = line(f"{name}, reported", rows, "week", "actual_faults") | dots
        curve = line(name, rows, "week", "expected_faults", **style(at))
        traces += [plots.in_group(name, reported), plots.in_group(name, curve, shown=True)]
    yield Figure(
        title,
        "The dots are each major component’s faults so far, and the line is its best growth model.",
        facts.sql("component_curves"),
        chart(traces, axis(AGE), axis("Faults", **FROM_ZERO)),
    )


def fits(facts: Facts) -> Figures:
    title = "The components’ estimates"
    if not (fitted := [fit for fit in facts["component_fits"] if fit.mse is not None]):
        yield Absent(title, why_not(facts["weights"], _NO_MAJOR_COMPONENT))
        return
    rows = [
        [
            fit.component,
            f"{model_name(fit.model)} (selected)" if fit.is_selected else model_name(fit.model),
            estimates(fit.params) if fit.status == "ok" else fit.status.replace("_", " "),
            number(fit.mse),
        ]
        for fit in fitted
    ]
    yield Figure(
        title,
        "The papers’ two curves for each major component, and the selected model. A lower mean "
        "squared error (MSE) is a closer fit.",
        facts.sql("component_fits"),
        grid=Grid(["Component", "Model", "Estimates", "MSE"], rows, (3,)),
    )


def portability(facts: Facts) -> Figures:
    title = "Portability"
    rows = [row for row in facts["portability"] if row.core_probability is not None]
    if not rows:
        yield Absent(title, why_not(facts["portability"]))
        return
    first = rows[0]
    hits = [row.week for row in rows if row.core_faults]
    ticks = {"mode": "markers", "marker": {"color": plots.BLACK, "symbol": "triangle-up"}}
    yield Figure(
        title,
        f"The chance of a fault in {first.core_component}, inferred from {first.x_component} and "
        f"{first.y_component}: the lower it is, the safer a port of that core.",
        facts.sql("portability"),
        chart(
            [
                line("From that week alone", rows, "week", "single_week_probability", **style(0)),
                line("From all weeks so far", rows, "week", "core_probability", **style(1)),
                trace("It had a fault", hits, [0] * len(hits), hoverinfo="x+name", **ticks),
            ],
            axis(AGE),
            axis("Probability in a week", **PERCENT, range=[-0.04, 1.02]),
        ),
        notes=[
            "The formula is reconstructed from the paper’s prose. Its line from all weeks drifts "
            "to 0 or 100 %, and is not a calibrated chance."
        ],
    )


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_TICK else name[: _LONGEST_TICK - 1] + "…"

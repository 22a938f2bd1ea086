"""A release's components."""

from faultcast.report import plots
from faultcast.report.facts import Facts
from faultcast.report.figure import Absent, Figure, Figures, why_not
from faultcast.report.plots import AGE, PERCENT, axis, chart, line, style, trace, values

_LONGEST_TICK = 22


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
        f"The longer the bar, the more the component counts for the release’s reliability, by "
        f"{origin}.",
        facts.sql("weights"),
        chart(
            bars,
            axis("Share of the release", **PERCENT),
            axis("Component", tickvals=places, ticktext=ticks, autorange="reversed"),
        ),
        notes=[rows[0].reason] if rows[0].reason else [],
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

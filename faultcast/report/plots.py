"""Plotly's traces and layouts as plain dictionaries: its own classes are slow to build."""

import html
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from faultcast.report.facts import NamedRow, grouped
from faultcast.report.typesetting import model_name

Trace = dict[str, Any]

# Okabe and Ito's colours, which stay apart under colour blindness. Dashes keep them apart in print.
BLUE, VERMILION, GREEN, PURPLE = "#0072b2", "#d55e00", "#009e73", "#cc79a7"
ORANGE, SKY, BLACK, GREY = "#e69f00", "#56b4e9", "#222222", "#999999"
_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK, GREY)
_DASHES = ("solid", "dash", "dashdot", "dot", "longdash")

AGE = "Weeks since the release started"
LOG = {"type": "log", "dtick": 1, "tickformat": ",~g"}
FROM_ZERO = {"rangemode": "tozero"}
PERCENT = {"tickformat": ".0%"}


def label(text: str) -> str:
    """Text escaped for Plotly, which reads tags in labels and decodes entities."""
    return html.escape(text, quote=False)


def values(rows: Iterable[NamedRow], column: str) -> list[Any]:
    return [getattr(row, column) for row in rows]


def style(position: int) -> dict[str, str]:
    return {"color": _COLOURS[position % len(_COLOURS)], "dash": _DASHES[position % len(_DASHES)]}


def trace(name: str, x: Sequence[Any], y: Sequence[Any], **more: Any) -> Trace:
    return {"name": label(name), "x": _stored(x), "y": _stored(y), **more}


def line(name: str, rows: Sequence[NamedRow], x: str, y: str, **pen: Any) -> Trace:
    mode = "lines" if len(rows) > 1 else "markers"
    return trace(name, values(rows, x), values(rows, y), mode=mode, line=pen)


def band(
    name: str,
    x: Sequence[Any],
    lower: Sequence[float | None],
    upper: Sequence[float | None],
    colour: str,
    opacity: float,
) -> Trace:
    known = [point for point in zip(x, lower, upper, strict=True) if None not in point]
    outline = [(at, high) for at, _, high in known] + [(at, low) for at, low, _ in known[::-1]]
    return trace(
        name,
        [at for at, _ in outline],
        [height for _, height in outline],
        mode="none",
        fill="toself",
        fillcolor=f"{colour}{round(255 * opacity):02x}",
        hoverinfo="skip",
    )


def fan(
    rows: Sequence[NamedRow], x: Sequence[date], prefix: str = "", base: float = 0
) -> list[Trace]:
    """A forecast's median within its three intervals."""

    def column(name: str) -> list[float | None]:
        return [base + value for value in values(rows, prefix + name)]

    if not rows:
        return []
    bands = [
        band(f"{level} %", x, column(f"lower_{level}"), column(f"upper_{level}"), BLUE, opacity)
        for level, opacity in ((95, 0.12), (80, 0.2), (50, 0.3))
    ]
    return [*bands, trace("Forecast", x, column("median"), mode="lines", line={"color": BLUE})]


def in_group(group: str, member: Trace, *, shown: bool = False) -> Trace:
    """A trace that comes and goes with the legend's entry of another."""
    return member | {"legendgroup": label(group), "showlegend": shown}


def with_paths(
    curves: Mapping[str, Sequence[NamedRow]],
    column: str,
    paths: Sequence[NamedRow],
    path_column: str,
) -> list[Trace]:
    """Each model's expected curve by week, thick, over its simulated paths, thin."""
    by_model, traces = grouped(paths, "model"), []
    for at, (model, rows) in enumerate(curves.items()):
        for path in grouped(by_model.get(model, []), "path").values():
            thin = line("Simulated", path, "week", path_column, color=style(at)["color"], width=1)
            traces.append(in_group(model, thin | {"opacity": 0.5, "hoverinfo": "skip"}))
        expected = line(model_name(model), rows, "week", column, **style(at), width=3)
        traces.append(in_group(model, expected, shown=True))
    return traces


def rule(axis: str, at: float | str) -> dict[str, Any]:
    """A dotted line across the chart, at a value of the axis."""
    other = "y" if axis == "x" else "x"
    span = {f"{other}ref": "paper", f"{other}0": 0, f"{other}1": 1}
    pen = {"color": BLACK, "width": 1, "dash": "dot"}
    return {"type": "line", f"{axis}0": at, f"{axis}1": at, "line": pen, **span}


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": title}, **more}


def right_axis(title: str, **more: Any) -> dict[str, Any]:
    """For a layout's `yaxis2`, and the traces whose `yaxis` is `y2`."""
    return axis(title, overlaying="y", side="right", showgrid=False, tickmode="auto", **more)


def chart(
    traces: Sequence[Trace], x: dict[str, Any], y: dict[str, Any], **layout: Any
) -> dict[str, Any]:
    return {"data": traces, "layout": {"xaxis": x, "yaxis": y, **layout}}


def _stored(column: Sequence[Any]) -> list[Any]:
    """The values as JSON holds them. Five digits keep the pages small."""
    kinds = set(map(type, column))
    if date in kinds:
        return [day.isoformat() for day in column]
    if float in kinds:
        return [None if value is None else float(f"{value:.5g}") for value in column]
    return list(column)

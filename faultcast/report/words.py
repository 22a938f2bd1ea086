"""Numbers and names as a reader should see them."""

import json
import re
from collections.abc import Iterable

from markupsafe import Markup, escape

from faultcast.models.versions import parse_version
from faultcast.report.facts import NamedRow

PLANNED = ("ok", "below_threshold", "beyond_horizon")  # the statuses of a line that has a plan

# The stages of lines, then those that only releases have. A line that a newer one has overtaken may
# still ship.
STAGES = {
    "current": "current",
    "older": "older",
    "upcoming": "not shipped",
    "never_shipped": "not shipped",
    "superseded": "replaced",
    "rolling": "rolling",
    "branch": "branch",
}

_CAPITALISED = {"sde": "SDE", "frechet": "Fréchet"} | {
    name: name.title() for name in ("s", "gumbel", "pareto", "poisson", "weibull")
}


def number(value: float | None) -> str:
    """Three digits, or all before the point."""
    if value is None:
        return "–"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def whole(value: float | None) -> str:
    return "–" if value is None else f"{value:,.0f}"


def with_range(median: float, lower: float, upper: float) -> str:
    return f"{whole(median)} ({whole(lower)}\xa0to\xa0{whole(upper)})"


def newest_first(releases: Iterable[NamedRow]) -> list[NamedRow]:
    """By version number, then those whose name has none."""
    versions = [(parse_version(row.release), row) for row in releases]
    numbered = [(version.order, row) for version, row in versions if version]
    numbered.sort(key=lambda each: each[0], reverse=True)
    return [row for _, row in numbered] + [row for version, row in versions if not version]


def counted(value: float, noun: str) -> str:
    return f"{number(value)} {noun}{'' if value == 1 else 's'}"


def percent(share: float) -> str:
    return f"{100 * share:.0f}\xa0%"


def model_name(name: str) -> str:
    """`severity_s_shaped_free` reads `severity-weighted S-shaped free`."""
    name = re.sub("^weighted_", "component-weighted_", name)
    name = re.sub("^severity_", "severity-weighted_", name)
    spelt = " ".join(_CAPITALISED.get(word, word) for word in name.split("_"))
    return spelt.replace("S shaped", "S-shaped").replace(" least squares", ", least squares")


def estimates(params: str | None) -> str:
    """A fit's parameters, from their JSON: `total 120, rate 0.031`."""
    named = json.loads(params or "{}")
    return ", ".join(f"{name} {number(value)}" for name, value in named.items()) or "–"


def prose(text: str) -> Markup:
    """A reason as HTML, with the commands and keys that it puts in backticks set as code."""
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(text))))

"""Sets text for a page: model names, code, and figures that must not break across lines."""

import json
import re
from collections.abc import Iterable

from markupsafe import Markup, escape

from faultcast.models.versions import parse_version
from faultcast.report.facts import NamedRow
from faultcast.words.numbers import number

_CAPITALISED = {"sde": "SDE", "frechet": "Fréchet"} | {
    name: name.title() for name in ("s", "gumbel", "pareto", "poisson", "weibull")
}


def newest_first(releases: Iterable[NamedRow]) -> list[NamedRow]:
    """By version number, then those whose name has none."""
    versions = [(parse_version(row.release), row) for row in releases]
    numbered = [(version.order, row) for version, row in versions if version]
    numbered.sort(key=lambda each: each[0], reverse=True)
    return [row for _, row in numbered] + [row for version, row in versions if not version]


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


def unbroken(text: str) -> str:
    """Keeps "80 %" and "(3 to 12)" on one line each."""
    return re.sub(r"\d %|\([\d,]+ to [\d,]+\)", lambda found: found[0].replace(" ", "\xa0"), text)


def prose(text: str) -> Markup:
    """A reason as HTML, with the commands and keys that it puts in backticks set as code."""
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(unbroken(text)))))

"""Numbers and names as a reader should see them."""

import re

from markupsafe import Markup, escape

_CAPITALISED = {"sde": "SDE", "frechet": "Fréchet"} | {
    name: name.title() for name in ("s", "gumbel", "pareto", "poisson", "weibull")
}


def number(value: float | None) -> str:
    """Three digits, or all before the point."""
    if value is None:
        return "–"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def counted(value: float, noun: str) -> str:
    return f"{number(value)} {noun}{'' if value == 1 else 's'}"


def percent(share: float) -> str:
    return f"{100 * share:.0f} %"


def model_name(name: str) -> str:
    spelt = " ".join(_CAPITALISED.get(word, word) for word in name.split("_"))
    return spelt.replace("S shaped", "S-shaped").replace(" least squares", ", least squares")


def prose(text: str) -> Markup:
    """The warehouse's reasons put commands and keys in backticks."""
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(text))))

"""What each kind of page holds, and its rendering."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from faultcast.report import words
from faultcast.report.facts import Facts, Kind, fetch, overview, overview_sql
from faultcast.report.figure import Figures, Section
from faultcast.report.figures import components, effort, faults, models, plans, products
from faultcast.report.folder import page_path
from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection

_SECTIONS: dict[Kind, dict[str, Sequence[Callable[[Facts], Figures]]]] = {
    "release": {
        "Faults": (faults.weekly, faults.cumulative, faults.outlook),
        "Growth models": (models.curves, models.mtbf, models.prediction_errors, models.compared),
        "Effort": (effort.weekly, effort.remaining, effort.cpi, effort.completion),
        "The papers’ plans": (plans.upgrade_costs, plans.maintenance_costs, plans.transitions),
        "Components": (components.weights, components.portability),
    },
    "product": {
        "Faults": (products.by_age, products.shares),
        "How far to trust the forecasts": (products.replayed, products.scorecard),
    },
}


def index(con: Connection, as_of: str | None) -> str:
    sources = fetch(con, query("status/source_freshness"))
    return _render(
        "index",
        as_of=as_of,
        simulated=[source.source for source in sources if source.is_simulated],
        sources=sources,
        analysis=fetch(con, query("status/last_analysis"))[0],
        verdicts=overview(con, "live_releases"),
        verdicts_sql=overview_sql("live_releases"),
        products=overview(con, "products"),
        written_at=datetime.now(UTC),
    )


def page(facts: Facts, as_of: str | None) -> str:
    sections = [
        Section(title, [figure for make in makers for figure in make(facts)])
        for title, makers in _SECTIONS[facts.kind].items()
    ]
    [about] = facts["about"]
    return _render(
        facts.kind,
        as_of=as_of,
        simulated=[about.source] if about.is_simulated else [],
        about=about,
        facts=facts,
        sections=sections,
    )


def _render(template: str, **values: Any) -> str:
    root = "" if template == "index" else "../"
    return _environment().get_template(f"{template}.html").render(root=root, **values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("faultcast.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals["page_path"] = page_path
    environment.filters.update(number=words.number, prose=words.prose, counted=words.counted)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment

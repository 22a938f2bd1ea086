"""The figures on the page of a release, of a line, of a target and of a product, by section."""

from collections.abc import Callable, Sequence

from faultcast.report.bug_lists import bug_lists
from faultcast.report.facts import Facts
from faultcast.report.figure import Figures, PageSection
from faultcast.report.figures import (
    backlog,
    components,
    effort,
    faults,
    line_plans,
    models,
    plans,
    products,
    shares,
    targets,
    whole_product,
)
from faultcast.report.rendering import render
from faultcast.warehouse.subjects import LINE, PRODUCT, RELEASE, TARGET, SubjectKind

# The page's template gives each section its title and its place.
_SECTIONS: dict[SubjectKind, dict[str, Sequence[Callable[[Facts], Figures]]]] = {
    RELEASE: {
        "faults": (faults.weekly, faults.cumulative, faults.outlook),
        "growth": (
            models.curves,
            models.prediction_errors,
            models.detection_rates,
            models.remaining,
            models.mtbf,
            models.variance,
            models.compared,
        ),
        "effort": (
            effort.weekly,
            effort.remaining,
            effort.cpi,
            effort.completion,
            effort.estimates,
        ),
        "plans": (
            plans.maintenance_costs,
            plans.plan_check,
            plans.transitions,
            plans.upgrade_costs,
        ),
        "components": (
            components.weights,
            components.portability,
            components.curves,
            components.fits,
        ),
    },
    LINE: {
        "faults": (faults.weekly, faults.cumulative, faults.outlook, faults.first_weeks),
        "plan": (line_plans.effort, line_plans.dates),
        "backlog": (backlog.course, backlog.outlook),
        "components": (components.forecast,),
    },
    TARGET: {"scope": (targets.scope, targets.outlook, targets.replayed)},
    PRODUCT: {
        "faults": (whole_product.weekly, whole_product.replayed, whole_product.outlook),
        "backlog": (backlog.course, backlog.outlook),
        "components": (components.forecast,),
        "record": (products.replayed, products.scorecard),
        "history": (products.by_age,),
        "shares": (shares.through_time, shares.against_observed, shares.posteriors),
    },
}


def page(facts: Facts, as_of: str | None, is_stale: bool) -> str:
    sections = {
        name: PageSection(name, [figure for make in makers for figure in make(facts)])
        for name, makers in _SECTIONS[facts.subject.kind].items()
    }
    return render(
        facts.subject.kind.name,
        as_of=as_of,
        is_stale=is_stale,
        simulated=[facts.about.source] if facts.about.is_simulated else [],
        about=facts.about,
        facts=facts,
        lists=bug_lists(facts),
        sections=sections,
        has_charts=any(figure.chart for each in sections.values() for figure in each.figures),
    )

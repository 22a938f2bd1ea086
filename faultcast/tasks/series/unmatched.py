"""Warns of names in the configuration that no bug has: a misspelt one would do nothing, unseen."""

import logging
from collections.abc import Iterable, Iterator, Mapping

from faultcast.config import Config
from faultcast.connectors.vocabulary.lists import matcher
from faultcast.connectors.vocabulary.meanings import is_known
from faultcast.tasks.running.context import StepContext
from faultcast.warehouse.views import Connection

log = logging.getLogger(__name__)


def warn_of_unmatched_names(context: StepContext) -> None:
    con, config = context.tx.con, context.config
    for name, place in [*_unmatched(con, config), *_unmatched_fault_rules(con, config)]:
        log.warning("No bug has the %s, which %s names. Check the spelling.", name, place)
    for word, known in config.faults.synonyms.items():
        if not is_known(known):
            log.warning(
                "[faults.synonyms] reads %r as %r, which is unknown too. Give a usual word, "
                "such as bug, task, fixed, invalid, open, closed, critical or minor.",
                *(word, known),
            )


def _unmatched_fault_rules(con: Connection, config: Config) -> Iterator[tuple[str, str]]:
    rules = config.faults
    for field, column, patterns in (
        ("type", "bug_type", rules.fault_types + rules.excluded_types),
        ("label", "unnest(labels)", rules.fault_labels + rules.excluded_labels),
        ("component", "component", rules.excluded_components),
        ("reporter", "reporter", rules.excluded_reporters),
    ):
        if not patterns:
            continue
        found = con.execute(f"select distinct {column} from raw_bugs").fetchall()
        names = [name for (name,) in found if name]
        for pattern in patterns:
            if not any(map(matcher([pattern]).fullmatch, names)):
                yield f"{field} {pattern!r}", "[faults]"


def _unmatched(con: Connection, config: Config) -> Iterator[tuple[str, str]]:
    def held(column: str, key: str, value: str) -> set[str]:
        found = con.execute(f"select distinct {column} from bugs where {key} = ?", [value])
        return {name for (name,) in found.fetchall()}

    by_product: dict[str, Mapping[str, Iterable[str]]] = {
        "[weights]": config.weights.sizes,
        "[portability]": config.portability.components,
    }
    for place, products in by_product.items():
        for product, names in products.items():
            if components := held("coalesce(component, 'unspecified')", "product", product):
                yield from ((f"component {n!r}", place) for n in names if n not in components)
            else:
                yield f"product {product!r}", place
    for source, rules in config.sources.items():
        if rules.releases and rules.release_by != "window":
            releases = held("release", "source", source)
            [(latest,)] = con.execute(
                "select max(opened_at)::date from bugs where source = ?", [source]
            ).fetchall()
            for name, day in rules.releases.items():
                if name not in releases and latest and day < latest:
                    yield f"release {name!r}", f"[sources.{source}]"

"""Tells Prefect what a run found: the verdicts as an artifact, and the notices as events."""

import logging
from collections.abc import Iterable

from prefect.artifacts import create_markdown_artifact
from prefect.events import emit_event

from faultcast.config import Config
from faultcast.flows import notices
from faultcast.flows.verdict_page import verdict_page
from faultcast.report.first_screen import first_screen
from faultcast.tasks.running.ledger import now
from faultcast.warehouse.staleness import stale_reasons
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.warnings import current_warnings
from faultcast.words.phrases import as_of_words

log = logging.getLogger(__name__)

ARTIFACT_KEY = "faultcast-verdicts"


def announce_stale_sources(config: Config) -> None:
    """Emits an event for each stale source, on every run for as long as it is stale."""
    with Warehouse(config.warehouse).read() as con:
        _emit(notices.stale_sources(con, config, now()))


def announce_verdicts(config: Config) -> None:
    """Publishes the artifact, and emits an event for each week, plan and fault that is news."""
    with Warehouse(config.warehouse).transaction() as tx:
        warnings = stale_reasons(tx.con, tx.state, config)
        if as_of := tx.state.get("as_of"):
            warnings.append(as_of_words(as_of))
        elif not warnings:
            said = tx.state.setdefault("announced", {"weeks": {}, "plans": {}})
            _emit(notices.weeks_outside_forecasts(tx.con, said["weeks"]))
            _emit(notices.changed_plans(tx.con, said["plans"]))
            _emit(notices.new_severe_faults(tx.con, said.setdefault("severe", {})))
        page = verdict_page(first_screen(tx.con, as_of).blocks, warnings + current_warnings(tx.con))
    create_markdown_artifact(page, ARTIFACT_KEY, "What is coming, what is open, and what changed.")


def _emit(found: Iterable[notices.Notice]) -> None:
    for notice in found:
        log.info("Event %s: %s", notice.event, notice.path)
        resource = {
            "prefect.resource.id": f"faultcast.{notice.path}",
            "prefect.resource.name": notice.path,
            **{f"faultcast.{label}": name for label, name in notice.subject.items()},
        }
        payload = {"message": notice.message, **notice.subject, **notice.facts}
        emit_event(notice.event, resource, payload=payload)

"""Finds what is worth an event: a stale source, a surprising week, a changed plan, a blocker."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from faultcast.config import Config
from faultcast.tasks.load.overdue import pulled_sources
from faultcast.warehouse.fetching import fetch_rows
from faultcast.warehouse.views import Connection
from faultcast.words.changes import PLAN_DRIFT, announced_plan, new_severe_words
from faultcast.words.faults import surprise_words
from faultcast.words.phrases import labelled
from faultcast.words.plans import is_cost_assumed

STALE_SOURCE = "faultcast.source.stale"
WEEK_OUTSIDE_FORECAST = "faultcast.week.outside-forecast"
PLAN_CHANGED = "faultcast.plan.changed"
NEW_SEVERE_FAULT = "faultcast.target.new-severe-fault"

# What was last said of each subject, by its path. It is kept in the warehouse's state.
Said = dict[str, Any]

_BLOCKERS = """
select source, product, is_simulated,
    coalesce(
        list(struct_pack(target, stage, severe_bugs) order by place) filter (target is not null), []
    ) as targets
from (select source, product, is_simulated from product_verdicts)
left join targets using (source, product)
group by all
order by all
"""


@dataclass(frozen=True)
class Notice:
    """Something to announce as an event.

    `subject` holds the source, and the product and release, line or target where there is one.
    """

    event: str
    subject: dict[str, str]
    message: str
    facts: dict[str, Any]

    @property
    def path(self) -> str:
        return _path(self.subject)


def stale_sources(con: Connection, config: Config, now: datetime) -> Iterator[Notice]:
    """The configured trackers whose pull is overdue."""
    for source in pulled_sources(con, config, now):
        settings = config.sources.get(source.name)
        if settings is None or not source.is_overdue:
            continue
        message, until = source.how_far_known, source.known_until
        if source.failure:
            message += f" Its last pull failed: {source.failure}"
        facts = {"known_until": until and until.isoformat(), "failure": source.failure}
        message = _labelled(message, settings.simulated)
        yield Notice(STALE_SOURCE, {"source": source.name}, message, facts)


def weeks_outside_forecasts(con: Connection, said: Said) -> Iterator[Notice]:
    """The releases whose last whole week fell outside its forecast. Notes each week in `said`."""
    surprises = con.execute(
        """
        select source, product, release, week_start, direction, surprises.faults,
            surprises.lower_95, surprises.upper_95, is_simulated
        from surprises join releases using (source, product, release)
        where week_start = date_trunc('week', known_until)::date - 7
        order by all
        """
    ).fetchall()
    for source, product, release, week, direction, faults, lower, upper, is_simulated in surprises:
        subject = {"source": source, "product": product, "release": release}
        if said.get(_path(subject)) == week.isoformat():
            continue
        said[_path(subject)] = week.isoformat()
        facts = {
            "week_start": week.isoformat(),
            "direction": direction,
            "faults": faults,
            "lower_95": lower,
            "upper_95": upper,
        }
        message = f"{product} {release} ({source}) had {surprise_words(facts)}."
        yield Notice(WEEK_OUTSIDE_FORECAST, subject, _labelled(message, is_simulated), facts)


def changed_plans(con: Connection, said: Said) -> Iterator[Notice]:
    """The lines whose plan differs from the one in `said`, which it then replaces.

    A line's first plan is noted in silence. As the comparison is with what was last said, small
    moves add up to a notice.
    """
    plans = con.execute(
        """
        select source, product, line, plan_status, line_verdicts.maintain_until, assumed,
            line_verdicts.is_simulated
        from line_verdicts left join line_plans using (source, product, line)
        order by all
        """
    ).fetchall()
    for source, product, line, status, until, assumed, is_simulated in plans:
        subject = {"source": source, "product": product, "line": line}
        plan = {"plan_status": status, "maintain_until": until and until.isoformat()}
        previous = said.setdefault(_path(subject), plan)
        if _is_same_plan(previous, plan):
            continue
        said[_path(subject)] = plan
        message = (
            f"The maintenance plan for {product} {line} ({source}) is now: {announced_plan(plan)}. "
            f"It was: {announced_plan(previous)}."
        )
        if is_cost_assumed({"assumed": assumed}):
            message += " That is an illustration, at an assumed cost: set `weekly_cost_days`."
        facts = plan | {f"previous_{name}": value for name, value in previous.items()}
        yield Notice(PLAN_CHANGED, subject, _labelled(message, is_simulated), facts)


def new_severe_faults(con: Connection, said: Said) -> Iterator[Notice]:
    """The coming targets with a severe fault that they lacked in `said`, which it then replaces.

    A product's first blockers are noted in silence.
    """
    for row in fetch_rows(con, _BLOCKERS):
        product = {"source": row["source"], "product": row["product"]}
        now = {each["target"]: each["severe_bugs"] or [] for each in row["targets"]}
        before = said.get(_path(product), now)
        said[_path(product)] = now
        for target in (each["target"] for each in row["targets"] if each["stage"] == "coming"):
            if bugs := [bug for bug in now[target] if bug not in before.get(target, ())]:
                message = (
                    f"{row['product']} {target} ({row['source']}) has {new_severe_words(bugs)}"
                )
                facts = {"bugs": bugs, "open_severe_faults": len(now[target])}
                message = _labelled(message, row["is_simulated"])
                yield Notice(NEW_SEVERE_FAULT, product | {"target": target}, message, facts)


def _is_same_plan(before: dict[str, Any], now: dict[str, Any]) -> bool:
    if before["plan_status"] == now["plan_status"] == "ok":
        first, second = (date.fromisoformat(plan["maintain_until"]) for plan in (before, now))
        return abs(second - first) <= PLAN_DRIFT
    return announced_plan(before) == announced_plan(now)


def _labelled(message: str, is_simulated: bool) -> str:
    """The message as one printable line, which says so if it is of simulated data."""
    line = "".join(character if character.isprintable() else " " for character in message)
    return labelled({"is_simulated": is_simulated}, line)


def _path(subject: dict[str, str]) -> str:
    return "/".join(subject.values())

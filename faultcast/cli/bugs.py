"""`faultcast bugs`: the bugs behind a count."""

import sys
from dataclasses import replace
from typing import Annotated

from cyclopts import Parameter

from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.output import Format, print_rows, printable
from faultcast.cli.staleness import settings_in_force
from faultcast.cli.subjects import find_subject, nearest_words, refuse_several, selection_of
from faultcast.errors import FaultcastError
from faultcast.warehouse.bug_lists import Selection, Why
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.staleness import stale_reasons
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.views import Connection
from faultcast.words.bugs import PAST_TARGETS, age_words, share_words, web_link, why_words
from faultcast.words.numbers import counted
from faultcast.words.phrases import as_of_words, sentences, stale_words

Flag = Annotated[bool, Parameter(negative=())]

_COLUMNS = (
    *("source", "product", "bug_id", "bug_key", "severity", "is_severe", "is_fault", "is_open"),
    *("opened_on", "age_days", "component", "release", "why", "title", "url"),
)


def command(
    *,
    target: str | None = None,
    line: str | None = None,
    release: str | None = None,
    product: str | None = None,
    source: str | None = None,
    component: str | None = None,
    open: Flag = False,
    severe: Flag = False,
    missing: Flag = False,
    not_backported: Flag = False,
    why: Why | None = None,
    all_types: Flag = False,
    format: Format = "table",
    common: Common = DEFAULTS,
) -> None:
    """List the faults behind a count: the severe first, and then the oldest.

    A release or a line has the faults that affect it and those that are planned for it, as in
    `check`. The column `why` says which.

    Parameters
    ----------
    target
        Those planned for this milestone, fix version or sprint.
    line
        Those that affect this line, or are planned for it.
    release
        Those that affect this release, or are planned for it.
    product
        Only this product's.
    source
        Only this source's.
    component
        Only this component's.
    open
        Only those that are open.
    severe
        Only those known to be severe.
    missing
        With --release: the fixes that it lacks, and the newest release of its line has.
    not_backported
        With --line: the faults that affect it, and are fixed in newer lines alone.
    why
        Only one of the two kinds. `affects` gives what `status` and the report count as open.
    all_types
        Also the items that are no faults, such as features and tasks.
    format
        How to print the rows. In CSV, text that a spreadsheet would run gets a leading `'`.
    """
    refuse_several(release, line, target)
    if (missing and release is None) or (not_backported and line is None):
        raise FaultcastError("--missing needs a --release, and --not-backported a --line.")
    if (missing or not_backported) and (open or why):
        raise FaultcastError("Those faults are fixed, so leave out --open and --why.")
    if why and release is None and line is None:
        raise FaultcastError("--why needs a --release or a --line.")
    warehouse = Warehouse(common.load().warehouse)
    warehouse.require()
    state = warehouse.state()
    as_of = state.get("as_of")
    with warehouse.read() as con:
        if reasons := stale_reasons(con, state, settings_in_force(common), ignoring=("forecast",)):
            raise FaultcastError(stale_words(reasons))
        if (release, line, target) == (None, None, None):
            facts, subject = {}, Selection(source=source, product=product)
        else:
            facts = find_subject(con, release, line, product, source, target)
            subject = selection_of(con, facts)
        selection = replace(
            subject,
            component=component,
            why=why,
            only_open=open,
            only_severe=severe,
            all_types=all_types,
            lacking=missing or not_backported,
        )
        _refuse_unknown_names(con, selection)
        if selection.lacking:
            _refuse_unrecorded(facts, missing)
        bugs = fetch_rows(con, *selection.sql(as_of))
        doubts = _doubts(con, selection, as_of)
        unrated = _unrated(con, selection, as_of)
    if doubts and not bugs:
        raise FaultcastError(sentences("None is known, but there may be some.", *doubts))
    _print(bugs, selection, format)
    count = f"{counted(len(bugs), 'item' if all_types else 'fault')}."
    past = as_of and as_of_words(as_of)
    note = sentences(count, share_words(bugs, selection), unrated, *doubts, past)
    sys.stdout.flush()
    print(printable(note), file=sys.stderr)


def _refuse_unknown_names(con: Connection, selection: Selection) -> None:
    """A misspelt name must not read as an empty list."""
    within = {"source": selection.source, "product": selection.product}
    for column, scope in (("source", []), ("product", ["source"]), ("component", list(within))):
        if (name := getattr(selection, column)) is None:
            continue
        where = "".join(f" and coalesce({each} = ?, true)" for each in scope)
        found = con.execute(
            f"select distinct {column} from bugs where {column} is not null{where}",
            [within[each] for each in scope],
        )
        if name not in (names := [each for (each,) in found.fetchall()]):
            raise FaultcastError(
                sentences(f"No {column} {name!r} is known.", nearest_words(name, names))
            )


def _refuse_unrecorded(facts: Row, of_release: bool) -> None:
    if of_release and facts.get("release") is None:
        raise FaultcastError(f"{facts['line']} is a line. Give --missing one of its releases.")
    if facts.get("fixes_missing" if of_release else "not_backported") is None:
        raise FaultcastError(
            "Which fixes it lacks is not known: it has not shipped, or the bugs do not give both "
            "the versions that they affect and those that have their fix, in one numbering."
        )


def _doubts(con: Connection, selection: Selection, as_of: str | None) -> list[str]:
    """Why the list may not be whole. Where no bug has a state, there is no list of open ones."""
    doubts = []
    if selection.counts_plans and fetch_rows(con, *selection.sql(as_of, of_unknown_plans=True)):
        doubts.append(PAST_TARGETS)
    if selection.only_open:
        unknown = con.execute(
            "select product, status, reason from backlogs "
            "where open_faults is null and line is null "
            "and coalesce(source = ?, true) and coalesce(product = ?, true) order by all",
            [selection.source, selection.product],
        )
        for product, status, reason in unknown.fetchall():
            doubts.append(f"What is open in {product} is not known. {reason}")
            if status == "no_resolved_times":
                raise FaultcastError(doubts[-1])
    return doubts


def _unrated(con: Connection, selection: Selection, as_of: str | None) -> str | None:
    if not selection.only_severe:
        return None
    of_any_severity = fetch_rows(con, *replace(selection, only_severe=False).sql(as_of))
    unrated = sum(bug["is_severe"] is None for bug in of_any_severity)
    return f"Left out: {unrated:,} with no known severity." if unrated else None


def _print(bugs: list[Row], selection: Selection, format: Format) -> None:
    rows = [
        bug
        | {"why": why_words(bug, selection), "url": web_link(bug["url"])}
        | {"is_open": None if bug["is_open"] is None else bug["counts_as_open"]}
        | {"is_fault": bug["is_fault_type" if selection.only_open else "is_fault"]}
        for bug in bugs
    ]
    if format != "table":
        print_rows(_COLUMNS, ([row[name] for name in _COLUMNS] for row in rows), format)
    elif rows:
        has_products = len({(row["source"], row["product"]) for row in rows}) > 1
        shown = [_for_people(row, selection, has_products) for row in rows]
        columns = [name for name in shown[0] if any(row[name] for row in shown)]
        print_rows(columns, ([row[name] for name in columns] for row in shown))


def _for_people(bug: Row, selection: Selection, has_products: bool) -> Row:
    """The cells that fit a terminal. A column that is empty in every row is not shown."""
    has_states = not (selection.only_open or selection.lacking)
    return {
        "product": bug["product"] if has_products else None,
        "bug": bug["bug_key"] or bug["bug_id"],
        "severity": bug["severity"],
        "severe": "yes" if bug["is_severe"] else None,
        "fault": "yes" if selection.all_types and bug["is_fault"] else None,
        "state": {True: "open", False: "closed"}.get(bug["is_open"]) if has_states else None,
        "age": age_words(bug["age_days"]),
        "why": bug["why"],
        "title": bug["title"],
        "url": bug["url"],
    }

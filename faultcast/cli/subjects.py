"""Finds the release, line, target or product that a command is asked about."""

from collections.abc import Iterable
from difflib import get_close_matches

from faultcast.errors import FaultcastError
from faultcast.models.releases.grouping import is_same_release
from faultcast.models.versions import split_at_number
from faultcast.warehouse.bug_lists import Selection
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query
from faultcast.warehouse.subjects import LINE, PRODUCT, RELEASE, Subject, SubjectKind
from faultcast.warehouse.views import Connection
from faultcast.words.phrases import listed, sentences

_SHOWN = 10


def refuse_several(release: str | None, line: str | None, target: str | None) -> None:
    if release is not None and line is not None:
        raise FaultcastError("Give --release or --line, not both.")
    if target is not None and (release is not None or line is not None):
        raise FaultcastError("Give --target without --release and --line.")


def find_subject(
    con: Connection,
    release: str | None,
    line: str | None,
    product: str | None,
    source: str | None,
    target: str | None = None,
) -> Row:
    """The one subject that the options name, as its row of check_subjects.sql.

    A name given as a release is taken for a line's where no release has it. A target, and a release
    or line that only targets name, has its product's row with its own name and `is_only_planned`.
    """
    within = {"product": product, "source": source}
    if target is not None:
        return _the_one(_target(con, target, within), "target", target)
    if release is not None:
        kind, name = RELEASE, release
        found = _named(con, RELEASE, release, within) or _named(con, LINE, release, within)
        found = found or _spelt_otherwise(con, release, within)
        found = found or _planned(con, RELEASE, release, within)
        found = found or _planned(con, LINE, release, within)
    elif line is not None:
        kind, name = LINE, line
        found = _named(con, LINE, line, within) or _planned(con, LINE, line, within)
    else:
        if not (found := _named(con, PRODUCT, product, within)):
            raise unknown_subject(PRODUCT, product)
        return _the_one(found, PRODUCT.name, product)
    if not found:
        known = [*_named(con, kind, None, within), *_targets(con, within)]
        raise unknown_subject(kind, name, (row[kind.name] for row in known))
    return _the_one(found, kind.name, name)


def selection_of(con: Connection, facts: Row) -> Selection:
    """All the faults of a subject that `find_subject` gave.

    What is planned for a pre-release stands before the final release too.
    """
    subject = Subject.of(facts)
    spellings = {
        row["release"]
        for row in _targets(con, {"source": subject.source, "product": subject.product})
        if subject.release
        and row["release"]
        and is_same_release(row["release"], subject.release, subject.product, or_preview=True)
    }
    return Selection(
        source=subject.source,
        product=subject.product,
        release=subject.release,
        spellings=tuple(sorted(spellings)),
        line=subject.line,
        target=subject.target,
    )


def _named(con: Connection, kind: SubjectKind, name: str | None, within: Row) -> list[Row]:
    return fetch_rows(con, kind.query("advice/check_subjects"), within | {"name": name})


def _targets(con: Connection, within: Row) -> list[Row]:
    return fetch_rows(con, query("lists/target_names"), within)


def _target(con: Connection, name: str, within: Row) -> list[Row]:
    """The targets of that name. Another spelling is only suggested: it is another target."""
    targets = _targets(con, within)
    found = [row for row in targets if row["target"] == name]
    found = found or [row for row in targets if row["target"].casefold() == name.casefold()]
    if not found:
        spelt = [row["target"] for row in targets if _is_spelling(row, "target", name)]
        nearest = nearest_words(name, (row["target"] for row in targets), spelt)
        raise FaultcastError(
            sentences(
                f"No target {name!r} is known: no bug is planned for it.",
                nearest,
                '`faultcast sql "select distinct product, target from bug_targets"` lists them.',
            )
        )
    return [_only_planned(con, row, "target") for row in found]


def _planned(con: Connection, kind: SubjectKind, name: str, within: Row) -> list[Row]:
    """In each product, the release or line of that name that a target plans for."""
    found = {
        (row["source"], row["product"]): row
        for row in _targets(con, within)
        if _is_spelling(row, kind.name, name)
        or (kind is RELEASE and row["release"] and row["target"] == name)
    }
    return [
        facts
        for (source, product), row in found.items()
        for facts in _named(con, kind, row[kind.name], {"source": source, "product": product})
        or [_only_planned(con, row, kind.name)]
    ]


def _is_spelling(target: Row, column: str, name: str) -> bool:
    return target[column] is not None and is_same_release(target[column], name, target["product"])


def _only_planned(con: Connection, target: Row, column: str) -> Row:
    owner = {"source": target["source"], "product": target["product"]}
    products = _named(con, PRODUCT, target["product"], owner)
    if not products:
        raise FaultcastError(f"{target['product']} had no bug yet on the day of the analysis.")
    has_shipped = None if column == "line" else target["has_shipped"]
    own = {column: target[column], "has_shipped": has_shipped, "is_only_planned": True}
    return products[0] | own


def _spelt_otherwise(con: Connection, version: str, within: Row) -> list[Row]:
    """The release that has the bugs of `go1.7.1`, where most spell it `1.7.1`."""
    homes = con.execute(
        "select distinct source, product, release from bugs where version = $version "
        "and coalesce(source = $source, true) and coalesce(product = $product, true) order by all",
        within | {"version": version},
    ).fetchall()
    return [
        row
        for source, product, release in homes
        if split_at_number(release)[1] == split_at_number(version)[1]
        for row in _named(con, RELEASE, release, {"source": source, "product": product})
    ]


def unknown_subject(
    kind: SubjectKind, name: str | None, known: Iterable[str | None] = ()
) -> FaultcastError:
    table = "lines" if kind is LINE else "releases"
    return FaultcastError(
        sentences(
            f"No {_called(kind.name, name)} is known.",
            nearest_words(name or "", known),
            "Check it, and any --product and --source, against "
            f'`faultcast sql "select distinct {", ".join(kind.key)} from {table}"`.',
        )
    )


def nearest_words(name: str, known: Iterable[str | None], first: Iterable[str] = ()) -> str | None:
    """Suggests up to three of the known names: those given `first`, and then the most alike."""
    folded = {each.casefold(): each for each in sorted(filter(None, known))}
    alike = [folded[each] for each in get_close_matches(name.casefold(), folded, cutoff=0.5)]
    nearest = [repr(each) for each in dict.fromkeys([*first, *alike])][:3]
    if not nearest:
        return None
    return f"The nearest {'is' if len(nearest) == 1 else 'are'} {listed(nearest)}."


def _the_one(found: list[Row], kind: str, name: str | None) -> Row:
    if len(found) > 1:
        owners = [f"{row['product']} ({row['source']})" for row in found[:_SHOWN]]
        raise FaultcastError(
            f"There is more than one {_called(kind, name)}: {', '.join(owners)}"
            f"{' and others' if len(found) > _SHOWN else ''}. Choose with --product or --source."
        )
    return found[0]


def _called(kind: str, name: str | None) -> str:
    return kind if name is None else f"{kind} {name!r}"

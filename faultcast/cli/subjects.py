"""Finds the release, line or product that a command is asked about."""

from faultcast.errors import FaultcastError
from faultcast.models.versions import split_at_number
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.subjects import LINE, PRODUCT, RELEASE, SubjectKind
from faultcast.warehouse.views import Connection

_SHOWN = 10


def find_subject(
    con: Connection, release: str | None, line: str | None, product: str | None, source: str | None
) -> Row:
    """The one subject that the options name, as its row of check_subjects.sql.

    A name given as a release is taken for a line's where no release has it.
    """

    within = {"product": product, "source": source}
    if release is not None:
        found = _named(con, RELEASE, release, within) or _named(con, LINE, release, within)
        return _the_one(found or _spelt_otherwise(con, release, within), RELEASE, release)
    if line is not None:
        return _the_one(_named(con, LINE, line, within), LINE, line)
    return _the_one(_named(con, PRODUCT, product, within), PRODUCT, product)


def _named(con: Connection, kind: SubjectKind, name: str | None, within: Row) -> list[Row]:
    return fetch_rows(con, kind.query("advice/check_subjects"), within | {"name": name})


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


def unknown_subject(kind: SubjectKind, name: str | None) -> FaultcastError:
    table = "lines" if kind is LINE else "releases"
    return FaultcastError(
        f"No {_called(kind, name)} is known. Check it, and any --product and --source, against "
        f'`faultcast sql "select distinct {", ".join(kind.key)} from {table}"`.'
    )


def _the_one(found: list[Row], kind: SubjectKind, name: str | None) -> Row:
    if not found:
        raise unknown_subject(kind, name)
    if len(found) > 1:
        owners = [f"{row['product']} ({row['source']})" for row in found[:_SHOWN]]
        raise FaultcastError(
            f"There is more than one {_called(kind, name)}: {', '.join(owners)}"
            f"{' and others' if len(found) > _SHOWN else ''}. Choose with --product or --source."
        )
    return found[0]


def _called(kind: SubjectKind, name: str | None) -> str:
    return kind.name if name is None else f"{kind.name} {name!r}"

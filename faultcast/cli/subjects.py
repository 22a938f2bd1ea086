"""Finds the release, line or product that a command is asked about."""

from faultcast.errors import FaultcastError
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

    def named(kind: SubjectKind, name: str | None) -> list[Row]:
        params = {"name": name, "product": product, "source": source}
        return fetch_rows(con, kind.query("advice/check_subjects"), params)

    if release is not None:
        return _the_one(named(RELEASE, release) or named(LINE, release), RELEASE, release)
    if line is not None:
        return _the_one(named(LINE, line), LINE, line)
    return _the_one(named(PRODUCT, product), PRODUCT, product)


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

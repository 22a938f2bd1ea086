"""Builds `bug_changes` from the histories that were given and the states that were seen."""

from typing import Any

from faultcast.warehouse.analysis_inputs import code_digest
from faultcast.warehouse.queries import query
from faultcast.warehouse.tables.changes import BUG_CHANGES
from faultcast.warehouse.transaction import Transaction

_RAW_TABLES = ("raw_bugs", "raw_changes", "imported_states")
# A file is rewritten if a row of it must go, as when a bug moves, so none should be large.
_ROWS_PER_FILE = 200_000
_BUG = "source, product, bug_id"

_HAS_HISTORY = """
select exists (from raw_changes) or exists (from bug_changes)
    or exists (from raw_bugs where revision > 1)
    or (select count(distinct loaded_from) > 1 from imported_states)
"""
# What a state suggested gives way once the history of that time has come.
_TOUCHED = """
select source, unnest([bug_id, bug_key]) as name from raw_bugs
    where loaded_at > $built_until::timestamp
union select source, bug_id from raw_changes where loaded_at > $built_until::timestamp
union select source, bug_id from imported_states where loaded_at > $built_until::timestamp
union select source, bug_id from bug_changes join change_spans using (source, product)
    where basis = 'states' and changed_at between whole_from and whole_until
"""
_WANTED = f"""
select * replace (
    row_number() over (
        partition by {_BUG}, changed_at order by sequence, field, removed, added
    )::integer as sequence
)
from (from recorded_changes union all by name from ({query("bugs/state_changes")}))
"""
_COLUMNS = ", ".join(BUG_CHANGES.column_names)


def build_changes(tx: Transaction) -> None:
    """Works out the changes of the bugs of which anything was loaded since the last time.

    The rows that stand are left in their files.
    """
    con = tx.con
    if not con.execute(_HAS_HISTORY).fetchall()[0][0]:
        tx.state.pop("changes_built", None)
        return
    built = tx.state.get("changes_built")
    is_whole = built is None or built != _progress(tx, built["until"])
    con.execute(f"create or replace temp view latest_bugs as {query('load/latest_bugs')}")
    con.execute(f"create or replace temp view product_bugs as {query('bugs/product_bugs')}")
    con.execute(
        f"create or replace temp table touched as {_TOUCHED}",
        {"built_until": "0001-01-01" if built is None or is_whole else built["until"]},
    )
    con.execute(f"create or replace temp table homes as {query('bugs/change_homes')}")
    con.execute(
        f"create or replace temp table recorded_changes as {query('bugs/recorded_changes')}"
    )
    con.execute(f"create or replace temp table wanted as select {_COLUMNS} from ({_WANTED})")
    con.execute("drop table recorded_changes")
    _write(tx, is_whole=is_whole)
    con.execute("drop table wanted; drop table homes; drop table touched")
    latest = " union all ".join(
        f"select max(loaded_at) as last from {name}" for name in _RAW_TABLES
    )
    [(until,)] = con.execute(f"select max(last)::varchar from ({latest})").fetchall()
    tx.state["changes_built"] = _progress(tx, until)


def _write(tx: Transaction, *, is_whole: bool) -> None:
    """Makes the rows of the touched bugs, or all rows, those of `wanted`."""
    held = "from bug_changes"
    if not is_whole:
        names = "select source, name as bug_id from homes union from touched"
        held += f" semi join ({names}) using (source, bug_id)"
    outdated = tx.con.execute(f"select distinct {_BUG} from ({held} except from wanted)").fetchall()
    if is_whole and outdated:
        tx.replace(BUG_CHANGES, [])
    elif outdated:
        scope = [dict(zip(("source", "product", "bug_id"), bug, strict=True)) for bug in outdated]
        tx.replace(BUG_CHANGES, [], scope=scope)
    tx.con.execute(
        f"delete from wanted using ({held}) held where "
        + " and ".join(f"wanted.{name} = held.{name}" for name in BUG_CHANGES.key)
    )
    [(rows,)] = tx.con.execute("select count(*) from wanted").fetchall()
    files = -(-rows // _ROWS_PER_FILE)
    for file in range(files):
        part = f"from wanted where hash(bug_id) % {files} = {file}"
        tx.append(BUG_CHANGES, f"{part} order by {', '.join(BUG_CHANGES.key)}")


def _progress(tx: Transaction, until: str | None) -> dict[str, Any]:
    """What must stay as it is for the work on all that was loaded by `until` to stand."""
    counts = {
        name: tx.con.execute(
            f"select count(*) from {name} where loaded_at <= ?::timestamp", [until]
        ).fetchall()[0][0]
        for name in _RAW_TABLES
    }
    [(built,)] = tx.con.execute("select count(*) from bug_changes").fetchall()
    return {"until": until, "code": code_digest(), "rows": counts | {"bug_changes": built}}

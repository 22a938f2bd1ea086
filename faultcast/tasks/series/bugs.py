"""Builds `bugs`: each bug's latest state, judged by the rules of `[faults]`."""

from faultcast.config import Config
from faultcast.warehouse.queries import query
from faultcast.warehouse.tables.bugs import BUGS
from faultcast.warehouse.transaction import Transaction


def build_bugs(tx: Transaction, config: Config) -> None:
    rules = config.faults.model_dump()
    params = {
        name: [item.lower() for item in value] if isinstance(value, tuple) else value
        for name, value in rules.items()
    }
    tx.con.execute(f"create or replace temp view latest_bugs as {query('load/latest_bugs')}")
    tx.replace(BUGS, query("series/bugs"), params=params)

"""Keeps what a step has worked out from one run to the next, for as long as its inputs stand.

`Fingerprints` skips a step whose inputs are all as they were. But most steps mix what is learnt
from whole weeks, which is costly, with counts that move every night. They keep the first part here.
"""

import json
from collections.abc import Callable
from datetime import date
from typing import Any, TypeVar

from faultcast.config import Config
from faultcast.tasks.running.fingerprints import fingerprint
from faultcast.warehouse.analysis_inputs import release_file_digests, setting_digests
from faultcast.warehouse.queries import literal
from faultcast.warehouse.tables import bugs, changes, raw
from faultcast.warehouse.tables.bookkeeping import KEPT_RESULTS
from faultcast.warehouse.transaction import Transaction

Value = TypeVar("Value")

_LOADED = (
    *(raw.RAW_BUGS, raw.COVERAGE, raw.RELEASE_DATES, raw.RAW_PROMISES, bugs.BUGS),
    *(changes.RAW_CHANGES, changes.IMPORTED_STATES, changes.CHANGE_SPANS, changes.RAW_DUE_DATES),
)
_DATE = "$date"


def recalled(
    tx: Transaction, source: str, step: str, inputs: Any, make: Callable[[], Value]
) -> Value:
    """What `make` gave when `inputs` were last what they are now. It is called if they never were.

    It must follow from `inputs` alone, and give JSON's types and dates, and not None.
    """
    value: Value | None = kept(tx, source, step, inputs)
    if value is None:
        value = keep(tx, source, step, inputs, make())
    return value


def kept(tx: Transaction, source: str, step: str, inputs: Any) -> Any:
    """The value that was kept for these inputs, or None."""
    key = ", ".join(map(literal, (source, step, fingerprint(inputs))))
    found = f"select result from kept_results where (source, step, fingerprint) = ({key})"
    return next((_decoded(result) for (result,) in tx.con.execute(found).fetchall()), None)


def keep(tx: Transaction, source: str, step: str, inputs: Any, value: Value) -> Value:
    """Keeps the value in place of the step's last, and gives it back as `kept` will."""
    key = {"source": source, "step": step}
    result = json.dumps(value, default=_encoded)
    tx.replace(KEPT_RESULTS, [key | {"fingerprint": fingerprint(inputs), "result": result}], [key])
    decoded: Value = _decoded(result)
    return decoded


def everything(tx: Transaction, config: Config) -> list[object]:
    """Inputs that stand for all that was loaded, and for every setting that has an effect."""
    state = [tx.state.get(name) for name in ("as_of", "pulls", "export_sizes")]
    settings = setting_digests(config), release_file_digests(config)
    return [tx.version(*_LOADED), state, settings]


def _encoded(value: Any) -> Any:
    return {_DATE: value.isoformat()} if type(value) is date else value.item()  # numpy's numbers


def _decoded(result: str) -> Any:
    def dated(fields: dict[str, Any]) -> Any:
        is_date = fields.keys() == {_DATE} and isinstance(fields[_DATE], str)
        return date.fromisoformat(fields[_DATE]) if is_date else fields

    return json.loads(result, object_hook=dated)

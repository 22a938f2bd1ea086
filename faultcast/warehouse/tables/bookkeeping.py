"""What the analysis remembers about its own work."""

from faultcast.warehouse.schema import RELEASE_COLUMNS, RELEASE_KEY, SOURCE, Column, Table

_STEP = Column("step", "VARCHAR", "The step of the analysis.")

FINGERPRINTS = Table(
    "fingerprints",
    "One row per step and unit of work, so that work whose inputs did not change is skipped.",
    ("step", "unit"),
    (
        _STEP,
        Column("unit", "VARCHAR", "The key of the release or product, as a JSON list."),
        Column("fingerprint", "VARCHAR", "Hash of its inputs, its settings and the code."),
    ),
)

KEPT_RESULTS = Table(
    "kept_results",
    "One row per source and step, with what it has worked out and need not work out again.",
    ("source", "step"),
    (
        SOURCE,
        _STEP,
        Column("fingerprint", "VARCHAR", "Hash of its inputs, its settings and the code."),
        Column("result", "VARCHAR", "As JSON, in a form that is the step's own and may change."),
    ),
)

STEP_FAILURES = Table(
    "step_failures",
    "One row per release and step that failed on an unforeseen error in the last analysis. The "
    "release is null for a step that covers all of them. It should be empty.",
    (*RELEASE_KEY, "step"),
    (*RELEASE_COLUMNS, _STEP, Column("reason", "VARCHAR", "The error.")),
)

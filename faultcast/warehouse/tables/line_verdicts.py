"""The answers for each live line, in one row."""

from faultcast.warehouse.schema import REASON, Column, Table, history_of
from faultcast.warehouse.tables.backlog import OPEN_BY_SEVERITY
from faultcast.warehouse.tables.forecasts import AS_OF, IS_CALIBRATED
from faultcast.warehouse.tables.plans import EFFORT_SHARE
from faultcast.warehouse.tables.series import EFFORT_BASIS, LINE_COLUMNS, LINE_KEY, NOT_BACKPORTED

LINE_VERDICTS = Table(
    "line_verdicts",
    "One row per live line: what is expected, what is open, and until when to maintain it.",
    LINE_KEY,
    (
        *LINE_COLUMNS,
        AS_OF,
        Column("summary", "VARCHAR", "The verdict in plain words."),
        Column(
            "findings",
            "JSON",
            "The sentences of `summary` by topic: `stage`, `faults`, `start`, `open`, "
            "`backports`, `plan`, `releases`.",
        ),
        Column("track_record", "VARCHAR", "How the source's 26-week forecasts of lines fared."),
        Column("stage", "VARCHAR", "The line's stage, as in `lines`."),
        Column("stage_basis", "VARCHAR", "`dated`, or `inferred` from the reports."),
        Column("newest_release", "VARCHAR", "Its newest shipped release; null if none has."),
        Column("status", "VARCHAR", "`ok`, or why there is no forecast."),
        REASON,
        Column(
            "faults_per_week",
            "DOUBLE",
            "The average of the last four whole weeks; null if one is missing.",
        ),
        Column("trend", "VARCHAR", "`rising`, `falling`, `level` or `quiet`, as in `verdicts`."),
        Column("expected_faults", "DOUBLE", "Median forecast of the faults in the next 26 weeks."),
        Column("lower_80", "DOUBLE", "The lower end of its 80 % interval."),
        Column("upper_80", "DOUBLE", "The upper end of its 80 % interval."),
        IS_CALIBRATED,
        Column("past_forecasts", "INTEGER", "The source's replayed 26-week forecasts of lines."),
        Column("past_error_factor", "DOUBLE", "The factor by which they missed, on average."),
        Column("past_coverage_80", "DOUBLE", "The share of outcomes inside their 80 % intervals."),
        Column("open_faults", "INTEGER", "Its faults that are open; null where that is unknown."),
        *OPEN_BY_SEVERITY,
        Column(
            "maintain_until",
            "DATE",
            "As in `line_plans`, but never before `supported_until`, and null until a newer line "
            "has shipped. Until a weekly cost is set, it is an illustration.",
        ),
        Column(
            "plan_status",
            "VARCHAR",
            "`status` of `line_plans`, unless its date is overruled: `not_replaced` (no newer line "
            "has shipped) or `promised` (`supported_until` is later).",
        ),
        EFFORT_BASIS,
        Column("is_simulated", "BOOLEAN", "Whether its source is marked as simulated."),
        *NOT_BACKPORTED,
        Column("supported_until", "DATE", "The declared end of its support, past or to come."),
        Column(
            "is_dormant",
            "BOOLEAN",
            "A newer line has shipped, this one has had no release for a year, and no promise "
            "holds. Null where the release dates cannot tell.",
        ),
        EFFORT_SHARE,
        Column(
            "is_stage_inferred",
            "BOOLEAN",
            "Whether its stage is a guess: its own releases lack dates, or those that replace it.",
        ),
    ),
)

LINE_VERDICTS_HISTORY = history_of(LINE_VERDICTS)

"""The scores of the backlog's and the components' backtests."""

from faultcast.cli.output import SIMULATED, print_rows
from faultcast.warehouse.views import Connection

_SOURCE = (
    "source || if(source in (select source from releases where is_simulated), $mark, '') as source"
)
_SCORES = "method, cases, round(columns('^(error|coverage_80)'), 3)"
_WANTED = "horizon_weeks = 13 and source = coalesce($source, source)"

_BACKLOGS = f"""
select {_SOURCE}, unit, measure, {_SCORES} from backlog_scores where {_WANTED}
order by 1, unit desc, measure, error, method
"""
_COMPONENTS = f"""
select {_SOURCE}, {_SCORES} from component_scores where {_WANTED} order by 1, error, method
"""


def print_backlog_scores(con: Connection, source: str | None) -> None:
    """Prints the scores at 13 weeks, where there are any. The tables hold the other horizons."""
    title = "What is open, 13 weeks on (error_ratio: over same_share's, or unchanged's)"
    _print_scores(con, title, _BACKLOGS, source)
    title = "Faults by component in 13 weeks (error_ratio: over recent_rate's)"
    _print_scores(con, title, _COMPONENTS, source)


def _print_scores(con: Connection, title: str, select: str, source: str | None) -> None:
    scores = con.execute(select, {"mark": SIMULATED, "source": source})
    columns = [column[0] for column in scores.description]
    if rows := scores.fetchall():
        print(f"\n{title}")
        print_rows(columns, rows)

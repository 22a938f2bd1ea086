"""The scores of the backtest."""

from faultcast.cli.output import print_rows
from faultcast.warehouse.schema import Table
from faultcast.warehouse.tables.backlog import BACKLOG_SCORES
from faultcast.warehouse.tables.component_forecasts import COMPONENT_SCORES
from faultcast.warehouse.tables.forecasts import BACKTEST_SCORES
from faultcast.warehouse.tables.product_forecasts import PRODUCT_SCORES
from faultcast.warehouse.tables.targets import TARGET_SCORES
from faultcast.warehouse.views import Connection
from faultcast.words.phrases import SIMULATED

# Of these only 13 weeks are printed. Their tables hold the other horizons.
_AT_13_WEEKS = {
    PRODUCT_SCORES: "A whole product's faults in 13 weeks (error_ratio: over recent_rate's)",
    BACKLOG_SCORES: "What is open, 13 weeks on (error_ratio: over same_share's, or unchanged's)",
    COMPONENT_SCORES: "Faults by component in 13 weeks (error_ratio: over recent_rate's)",
    TARGET_SCORES: "A target's items closed in 13 weeks (error_ratio: over burn_down's)",
}


def print_scorecard(con: Connection, source: str | None) -> None:
    """Prints the scores of the releases' forecasts, and then those of the other answers."""
    columns, rows = _scores(con, BACKTEST_SCORES, source)
    if rows:
        print_rows(columns, rows)
        print("\nerror: mean |ln(1 + median) - ln(1 + actual)|. error_ratio: over best_curve's.")
        if any("faultcast_hindsight" in row for row in rows):
            print(
                "faultcast counts a later duplicate as a fault until it was closed, as on a real "
                "night.\nfaultcast_hindsight and all other methods are given today's labels."
            )
    else:
        print("There is nothing to score yet.")
    for table, title in _AT_13_WEEKS.items():
        columns, rows = _scores(con, table, source, horizon=13)
        if rows:
            print(f"\n{title}")
            print_rows(columns, rows)


def _scores(
    con: Connection, table: Table, source: str | None, horizon: int | None = None
) -> tuple[list[str], list[tuple[object, ...]]]:
    """The columns and rows of a table of scores, with the best method of each group first."""
    left_out = ("source", "method", "horizon_weeks" if horizon else None)
    groups = [name for name in table.key if name not in left_out]
    scores = con.execute(
        f"""
        select source || if(source in (select source from releases where is_simulated), $mark, '')
                as source,
            {", ".join([*groups, "method", "cases"])},
            round(columns('^(error|interval_score|coverage_80)'), 3)
        from {table.name}
        where source = coalesce($source, source) and horizon_weeks = coalesce($weeks, horizon_weeks)
        order by {", ".join(["1", *groups, "error", "method"])}
        """,
        {"mark": SIMULATED, "source": source, "weeks": horizon},
    )
    return [column[0] for column in scores.description], scores.fetchall()

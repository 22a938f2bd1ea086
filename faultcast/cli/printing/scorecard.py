"""The scores of the backtest."""

from faultcast.cli.output import SIMULATED, print_rows
from faultcast.warehouse.views import Connection


def print_scorecard(con: Connection, source: str | None) -> None:
    scores = con.execute(
        "select source || if(source in (select source from releases where is_simulated), ?, '') "
        "as source, horizon_weeks, method, cases, "
        "round(columns('^(error|interval_score|coverage_80)'), 3) from backtest_scores "
        "where source = coalesce(?, source) order by 1, horizon_weeks, error, method",
        [SIMULATED, source],
    )
    columns = [column[0] for column in scores.description]
    if rows := scores.fetchall():
        print_rows(columns, rows)
        print("\nerror: mean |ln(1 + median) - ln(1 + actual)|. error_ratio: over best_curve's.")
        if any("faultcast_hindsight" in row for row in rows):
            print(
                "faultcast counts a later duplicate as a fault until it was closed, as on a real "
                "night.\nfaultcast_hindsight and all other methods are given today's labels."
            )
    else:
        print("There is nothing to score yet.")

"""The tables by the question that they answer, for `show tables` and the reference."""

from importlib import import_module

from faultcast.warehouse.schema import Table
from faultcast.warehouse.tables import all_tables

MAIN = "Start here"

# For each question: some tables by name, and then all the others of some modules of `tables/`.
_QUESTIONS = {
    MAIN: ("product_verdicts targets line_verdicts releases bugs", ""),
    "What is planned for a coming release, and how much will get done?": (
        "bug_targets past_bug_targets due_dates",
        "targets",
    ),
    "How many more faults will come?": ("", "product_forecasts forecasts verdicts"),
    "In which components?": ("", "component_forecasts"),
    "When will what is open be cleared?": ("backlogs", "backlog"),
    "How long should a line be maintained?": ("", "plans line_verdicts"),
    "What does an old version lack?": ("lines", "bug_lists"),
    "What has happened so far?": ("bug_changes change_coverage", "series bugs"),
    "How far can the answers be trusted?": (
        "data_warnings backtest_scores product_scores target_scores backlog_scores "
        "component_scores backtests product_backtests target_backtests backlog_backtests "
        "line_backlog_backtests component_backtests plan_backtests",
        "",
    ),
    "What do the papers' methods say?": ("model_fits", "results growth effort components"),
    "What was loaded, and what has run?": ("", "raw changes bookkeeping"),
}


def tables_by_question() -> dict[str, list[Table]]:
    """Every table once, the main ones first."""
    named = {name for names, _ in _QUESTIONS.values() for name in names.split()}
    return {
        question: [all_tables()[name] for name in names.split()]
        + [
            table
            for module in modules.split()
            for table in vars(import_module(f"faultcast.warehouse.tables.{module}")).values()
            if isinstance(table, Table) and table.name not in named
        ]
        for question, (names, modules) in _QUESTIONS.items()
    }

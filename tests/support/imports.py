"""Imports an export into a fresh warehouse, to see what its bugs are judged to be."""

from collections import Counter

from faultcast.config import Config
from faultcast.config.faults import FaultRules
from faultcast.connectors.files.bugs.options import ExportOptions
from faultcast.connectors.vocabulary.judge import Judge, Words
from faultcast.tasks.import_export import import_export
from faultcast.warehouse.store import Warehouse
from tests.support.exports import bugs_in


def imported(folder, *paths):
    """A warehouse with the files in one source."""
    warehouse = Warehouse(folder / "warehouse")
    for path in paths:
        import_export(warehouse, Config(), path, "tracker", ExportOptions())
    return warehouse


def imported_with_dates(folder, tracker):
    """A warehouse of a folder's bugs.csv and releases.csv, in a source of the folder's name."""
    warehouse, dates = Warehouse(folder / "warehouse"), tracker / "releases.csv"
    import_export(warehouse, Config(), tracker / "bugs.csv", tracker.name, ExportOptions(), dates)
    return warehouse


def judged(bugs, **rules):
    """The judgement of each of one product's bugs, which are given as `Words`."""
    judge = Judge(FaultRules(**rules))
    habits = judge.habits(Counter(bugs))
    return [judge.judge(words, habits) for words in bugs]


def judged_file(path):
    """The judgements of a file's bugs by key or id. Quicker than a warehouse, for many files."""
    bugs = bugs_in(path)
    fields = ("bug_type", "severity", "priority", "status", "resolution")
    words = [
        Words(
            **{field: bug.get(field) for field in fields},
            labels=tuple(bug.get("labels") or ()),
            has_resolved_time=bug.get("resolved_at") is not None,
        )
        for bug in bugs
    ]
    names = [bug.get("bug_key") or bug["bug_id"] for bug in bugs]
    return dict(zip(names, judged(words), strict=True))


def faults_in(path):
    return [name for name, bug in judged_file(path).items() if bug.not_fault_reason is None]

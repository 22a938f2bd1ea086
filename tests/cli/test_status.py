import pytest

from faultcast.config import Config
from faultcast.tasks.analyze import analyze, raise_step_failures
from faultcast.tasks.series.build import build_series
from faultcast.warehouse.tables.data_warnings import DATA_WARNINGS
from tests.support.advice import advised, by_name
from tests.support.shortcuts import analysed_without_papers, copied
from tests.support.warehouses import filled, record, week, weekly

DATES = {"1.0.0": 2, "1.0.1": 10, "1.0.2": 20, "1.1.0": 22}


def flat(text):
    return " ".join(text.split())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("status")
    rows = [f"{version},{week(number).date()}" for version, number in DATES.items()]
    (folder / "dates.csv").write_text("\n".join(["version,released_on", *rows]))
    dates = str(folder / "dates.csv")
    (folder / "faultcast.toml").write_text(f"[sources.tracker]\nrelease_dates = {dates!r}\n")

    def fixed(version, severity):
        how = {"resolution": "FIXED", "resolved_at": week(9), "fix_versions": (version,)}
        return record(week(3), version="1.0.0", severity=severity, **how)

    records = [
        *(fixed("1.0.1", "normal") for _ in range(3)),
        fixed("1.0.2", "critical"),
        *weekly([2] * 30, first=10, version="1.0.1"),
        *weekly([5] * 20, first=20, version="1.1.0"),
        *weekly([1] * 4, first=36, version="2.0.0"),
        *weekly([3] * 40, version="trunk"),
        *weekly([1] * 40, version="7.0", product="Gad\x1b[2Jget", severity="normal"),
    ]
    config = {"sources": {"tracker": {"release_dates": dates}}}
    warehouse = filled(folder / "warehouse", records, week(40), config)
    analyze(warehouse, Config.model_validate(config))
    raise_step_failures(warehouse)
    return folder


@pytest.fixture
def status(faultcast, folder):
    return lambda *words: faultcast("status", "--config", folder / "faultcast.toml", *words)


def test_each_live_line_has_one_entry_newest_first(status):
    out = status("--product", "Widget", "--all").out
    entries = [line.split(":")[0].strip() for line in out.splitlines() if "  Widget " in line[:9]]
    assert entries == ["Widget 2.0", "Widget 1.1", "Widget 1.0"]
    assert "Widget 2.0: It has not shipped yet." in out
    assert "Its newest release is 1.0.2 (2024-05-20)" in out
    assert "1.0.1 lacks 1 fix (1 severe) and 1.0.0 lacks 4 fixes (1 severe)" in flat(out)
    assert "Widget trunk (a rolling line)" in out
    assert "Gad" not in out
    assert "upgrad" not in out


def test_a_product_is_shown_its_own_warnings_and_its_sources(faultcast, tmp_path):
    records = [*weekly([1] * 3, product="A"), *weekly([1] * 3, product="B")]
    warehouse = filled(tmp_path / "warehouse", records, week(4))
    about = {"own": ("tracker", "A"), "other": ("tracker", "B"), "whole": ("tracker", None)}
    about["elsewhere"] = ("second", None)
    with warehouse.transaction() as tx:
        build_series(tx, Config())
        tx.replace(
            DATA_WARNINGS,
            [
                {"source": source, "product": product, "kind": "cap", "message": message}
                for message, (source, product) in about.items()
            ],
        )

    def shown(*options):
        out = faultcast("status", "--warehouse", warehouse.path, *options).out
        return {message for message in about if f"Warning: {message}" in out}

    assert shown() == set(about)
    assert shown("--product", "A") == {"own", "whole"}
    assert shown("--source", "tracker") == {"own", "other", "whole"}


def test_a_trackers_text_cannot_drive_the_terminal(status):
    for words in ((), ("--all",), ("--line", "7.0")):
        out = status(*words).out
        assert "Gad\\x1b[2Jget" in out
        assert "\x1b" not in out


def test_one_line_can_be_had_in_full(status):
    out = flat(status("--line", "1.0").out)
    assert "1.0.1 lacks 1 fix (1 severe)" in out and "Widget 1.1:" not in out
    assert "faultcast bugs" in out and "How far to trust" in out
    assert status("--line", "1.0", "--all").code == 1


def test_someone_on_a_release_that_is_no_longer_live_learns_what_replaces_it(status):
    out = flat(status("--release", "1.0.0").out)
    assert "1.0.2 replaces it, and it lacks 4 fixes (1 severe)" in out
    assert "no proof of reliability" in out


@pytest.mark.parametrize("option", ["--release", "--line", "--product", "--source"])
def test_an_unknown_name_is_an_error(status, option):
    done = status(option, "nope")
    assert (done.code, done.out) == (1, "")
    assert "'nope' is known" in done.err


def test_results_are_called_stale_once_a_rule_has_changed(faultcast, status, folder, tmp_path):
    assert "stale" not in status().out
    settings = (folder / "faultcast.toml").read_text() + "[faults]\nfixed_only = true\n"
    (tmp_path / "faultcast.toml").write_text(settings)
    assert "These results are stale" in faultcast("status", "--warehouse", folder / "warehouse").out


def test_hive_is_told_what_its_release_manager_knows(hive, tmp_path):
    warehouse = advised(copied(hive, tmp_path))
    lines = by_name(warehouse, "line_verdicts", "line")
    newest = {line: lines[line]["newest_release"] for line in ("4.0", "3.1", "2.3", "1.2")}
    assert newest == {"4.0": None, "3.1": "3.1.1", "2.3": "2.3.4", "1.2": "1.2.2"}
    assert "2.3.0 lacks 29 fixes" in lines["2.3"]["summary"]
    assert "1.2.0 lacks 137 fixes" in lines["1.2"]["summary"]
    planned = {"ok", "below_threshold", "beyond_horizon"}
    assert all(row["plan_status"] in planned for row in lines.values() if row["status"] == "ok")
    successors = {row["successor"] for row in by_name(warehouse, "verdicts", "release").values()}
    assert not successors & {"llap", "1.3.0", "4.0.0"}


def test_a_product_whose_reports_have_stopped_is_warned_of(faultcast, tmp_path):
    records = [
        *weekly([5] * 60 + [0] * 12 + [1], severity="normal"),
        *weekly([5] * 73, product="Gadget", severity="normal"),
    ]
    analysed_without_papers(filled(tmp_path / "warehouse", records, week(73)))
    assert "all but stopped, with 1 fault in the last 13 weeks, against 65" in flat(
        faultcast("status").out
    )
    assert "all but stopped" not in faultcast("status", "--product", "Gadget").out

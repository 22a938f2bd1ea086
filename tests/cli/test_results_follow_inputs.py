"""A user's week with one export: a correction, a look back, and a day past the export's end."""

from faultcast.warehouse.store import Warehouse
from tests.support.warehouses import select, week


def export(folder, counts):
    opened = [(at, n) for at, bugs in enumerate(counts) for n in range(bugs)]
    rows = [f"{100 * at + n + 1},1.0,,{week(at, n % 7)}" for at, n in opened]
    (folder / "bugs.csv").write_text("\n".join(["id,version,resolution,opened", *rows]))
    return ("import", "bugs.csv", "--source", "s")


def test_check_follows_the_data_and_a_nights_forecast_stays(faultcast, tmp_path, without_papers):
    warehouse = Warehouse(tmp_path / "warehouse")
    check = ("check", "--release", "1.0", "--max-faults-per-week", 3)
    fading = [10] * 8 + [3] * 4 + [1] * 16
    assert faultcast(*export(tmp_path, [*fading, 0, 0, 0, 1, 1])).code == 0
    assert [faultcast("analyze").code, faultcast(*check).code] == [0, 0]
    night = select(warehouse, "from forecasts order by all")

    faultcast(*export(tmp_path, [*fading, 10, 10, 10, 10, 1]))
    stale = faultcast(*check)
    assert (stale.code, "have changed since the analysis" in stale.err) == (1, True)

    assert faultcast("analyze", "--as-of", week(32).date()).code == 0
    assert select(warehouse, "select faults_per_week from verdicts") == [(10,)]
    assert select(warehouse, "from forecasts order by all") == night

    assert "past the end" in faultcast("analyze", "--as-of", week(50).date()).err
    assert faultcast(*check).code == 1

    assert [faultcast("analyze").code, faultcast(*check).code] == [0, 2]
    for table in ("forecasts", "forecasts_history", "verdicts_history", "line_verdicts_history"):
        assert select(warehouse, f"select distinct as_of from {table}") == [(week(32).date(),)]
    assert set(night) <= set(
        select(warehouse, "select * exclude (analysed_at) from forecasts_history")
    )

import csv
import json
import re
from pathlib import Path

import pytest

HALVING = "count\n" + "\n".join(str(2**power) for power in range(9, -1, -1))


@pytest.fixture
def halving(tmp_path):
    (tmp_path / "counts.csv").write_text(HALVING)
    return "counts.csv"


def test_the_table_names_the_best_model_and_explains_what_is_missing(faultcast, halving):
    result = faultcast("fit", halving)
    assert result.code == 0
    assert "Best by AIC: exponential\n  total: 1024 (90 % interval" in result.out
    assert "exponential limit" in result.out
    assert not {"nan", "<na>", "none"} & set(result.out.lower().split())


def test_csv_and_json_hold_the_same_row_for_each_model(faultcast, halving):
    rows = json.loads(faultcast("fit", halving, "--format", "json").out)
    lines = list(csv.DictReader(faultcast("fit", halving, "--format", "csv").out.splitlines()))
    assert len(rows) == 13
    for row, line in zip(rows, lines, strict=True):
        assert (row["model"], row["status"]) == (line["model"], line["status"])
        assert (row["log_likelihood"], row["aic"]) == (
            float(line["log_likelihood"]),
            float(line["aic"]),
        )
    assert rows[0]["params"]["total"] == pytest.approx(1024)


def test_measures_errors_and_trend_can_be_shown(faultcast, halving):
    def last(*words):
        return json.loads(faultcast("fit", halving, "--format", "json", "--show", *words).out)[-1]

    assert last("measures", "--at", 12)["remaining_faults"] == pytest.approx(0.25)
    assert last("measures", "--model", "log_poisson")["remaining_faults"] is None
    assert last("prediction-errors")["predicted_faults"] == pytest.approx(1023)
    assert last("trend")["trend"] == "falling"


def test_too_little_data_is_a_status(faultcast, tmp_path):
    (tmp_path / "few.csv").write_text("count\n5\n2\n")
    result = faultcast("fit", "few.csv")
    assert (result.code, result.out.count("too_little_data")) == (0, 13)
    assert "needs 4 periods" in result.out


@pytest.mark.parametrize(
    ("words", "message"),
    [(["--end", 20], "for failure times"), (["--at", 3], "--show"), (["--model", "x"], "weibull")],
)
def test_a_wrong_option_gets_one_message(faultcast, halving, words, message):
    result = faultcast("fit", halving, *words)
    assert (result.code, result.out) == (1, "")
    assert message in result.err


def test_failure_times_give_the_likelihoods_that_surpyval_gives(faultcast, shared):
    """Surpyval 0.30's GoelOkumoto, YamadaDelayedS and MusaOkumoto on Musa's first system."""
    expected = {"exponential": -974.806533, "delayed_s": -1035.573158, "log_poisson": -967.801252}
    rows = json.loads(faultcast("fit", shared / "data/counts/sfrat/SYS1.csv", "--format=json").out)
    found = {row["model"]: row["log_likelihood"] for row in rows if row["model"] in expected}
    assert found == pytest.approx(expected, abs=1e-4)


def test_observation_may_go_on_after_the_last_failure(faultcast, tmp_path):
    (tmp_path / "times.csv").write_text("failure_time\n1\n2\n4\n7\n11\n15\n")
    result = faultcast("fit", "times.csv", "--end=1000", "--model=exponential", "--format=json")
    assert json.loads(result.out)[0]["params"] == pytest.approx({"total": 6, "rate": 6 / 40})


def test_the_weibull_fit_of_sfrats_j1_converges(faultcast, shared):
    path = shared / "data/counts/sfrat/J1.csv"
    rows = json.loads(faultcast("fit", path, "--format", "json").out)
    fits = {row["model"]: row for row in rows}
    assert fits["weibull"]["status"] == "ok"
    assert fits["weibull"]["log_likelihood"] > fits["exponential"]["log_likelihood"]


def test_points_between_thousands_are_refused_with_the_option_that_reads_them(faultcast, tmp_path):
    (tmp_path / "counts.csv").write_text("week,faults\n1,1.300\n2,900\n3,400\n4,90\n5,10\n")
    assert "--decimal comma" in faultcast("fit", "counts.csv").err
    read = faultcast("fit", "counts.csv", "--decimal", "comma", "--show", "measures")
    assert read.code == 0 and "2700" in read.out


def test_the_python_example_in_the_docs_runs_on_counts_and_on_failure_times():
    page = (Path(__file__).parents[2] / "docs/reference/fit.md").read_text(encoding="utf-8")
    *example, on_failure_times = re.findall(r"```python\n(.*?)\n```", page, re.S)[0].splitlines()
    names = {}
    exec("\n".join(example), names)
    exec(f"analysis = {on_failure_times.removesuffix('.best')}", names)
    lookups = [line for line in example if "parameters" in line]
    assert len(lookups) == 2
    for line in lookups:
        eval(line, names)

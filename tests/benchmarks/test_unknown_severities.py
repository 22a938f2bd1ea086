"""Faults without a severity do not teach the forecaster that none is severe."""

import csv
from datetime import date, timedelta

import pytest

from benchmarks.forecasters import load_tracker
from benchmarks.trackers import Export
from faultcast.models.forecast.training import TrainingCases, learn_experience

WEEKS = 150


def tracker_with(folder, is_rated):
    """Four faults a week, of which one is severe, and a new release every 30 weeks."""
    with (folder / "bugs.csv").open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["id", "version", "created", "severity"])
        for number in range(4 * WEEKS):
            week, day = divmod(number, 4)
            severity = ("minor" if day else "critical") if is_rated(week) else ""
            opened = date(2020, 1, 6) + timedelta(weeks=week, days=day)
            writer.writerow([number + 1, f"1.{week // 30}", opened, severity])
    return load_tracker(Export("shop", folder / "bugs.csv"))


def test_severe_faults_are_learnt_where_faults_have_severities(tmp_path):
    examples = tracker_with(tmp_path, lambda week: True).examples
    faults, severe = (TrainingCases.of(examples, each) for each in ("faults", "severe_faults"))
    assert faults.counts.any()
    assert severe.counts == pytest.approx(faults.counts / 4)


@pytest.mark.parametrize(
    "is_rated",
    [lambda week: False, lambda week: week < 100, lambda week: not 70 <= week < 110],
    ids=["never rated", "no longer rated", "unrated for a time"],
)
def test_they_are_not_learnt_from_a_product_whose_severities_are_unknown(tmp_path, is_rated):
    examples = tracker_with(tmp_path, is_rated).examples
    assert list(learn_experience(examples, ["faults", "severe_faults"]).networks) == ["faults"]

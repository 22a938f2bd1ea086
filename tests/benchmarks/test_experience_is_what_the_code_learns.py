"""experience.toml ends with a probe, by which these notice that it and the code have parted."""

from dataclasses import replace

import pytest

from benchmarks import learn, probe
from benchmarks.forecasters import load_tracker
from benchmarks.trackers import Export
from faultcast.models.forecast import network, situation, training
from faultcast.models.forecast.experience import shipped_experience
from faultcast.models.forecast.training import learn_experience
from faultcast.tasks.forecast.inputs import SourceInputs

SHIPPED = learn.SHIPPED.read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def tracker(shared):
    folder = shared / "data/trackers" / probe.TRACKER
    return load_tracker(Export(probe.TRACKER, folder / "bugs.csv", folder / "releases.csv"))


def changed_figures(tracker, text=SHIPPED):
    return {change.partition(":")[0] for change in probe.changes(text, tracker)}


def test_the_shipped_file_is_what_the_code_learns(tracker):
    assert list(probe.changes(SHIPPED, tracker)) == [], "Run `python -m benchmarks.learn`."


def test_a_changed_feature_is_noticed(tracker, monkeypatch):
    features = situation._features

    def a_little_older(*arguments):
        found = features(*arguments)
        return found | {"age": found["age"] + 0.01}

    monkeypatch.setattr(situation, "_features", a_little_older)
    lines = SourceInputs(tracker.lines.kind, tracker.lines.subjects, tracker.lines.history)
    assert "faults.features" in changed_figures(replace(tracker, lines=lines))


def test_changed_constants_are_noticed(tracker, monkeypatch):
    monkeypatch.setattr(network, "PULL", 1.1 * network.PULL)
    monkeypatch.setattr(training, "_LINE_WEIGHT", 1.1 * training._LINE_WEIGHT)
    assert {"constants.pull", "constants.line_weight", "faults.weights"} <= changed_figures(tracker)


def test_a_changed_loss_is_noticed(tracker, monkeypatch):
    loss = network._loss_and_gradient

    def aiming_high(at, inputs, offsets, targets, shares):
        return loss(at, inputs, offsets, targets + 0.2, shares)

    monkeypatch.setattr(network, "_loss_and_gradient", aiming_high)
    assert "fitted_alone.miss" in changed_figures(tracker)


def test_a_weight_that_was_edited_in_the_file_is_noticed(tracker):
    edited = SHIPPED.replace("threshold = ", "threshold = 0.5 # ", 1)
    assert changed_figures(tracker, edited) == {"faults.miss"}


def test_the_whole_comparison_tells_one_experience_from_another(tracker):
    shipped = shipped_experience()
    of_one = learn_experience(tracker.examples, ["faults"])
    assert list(learn.differences(of_one, of_one, tracker.examples)) == []
    found = " ".join(learn.differences(shipped, of_one, tracker.examples))
    assert "other trackers" in found
    assert "the cases differ in" in found
    assert "faults.miss" in found

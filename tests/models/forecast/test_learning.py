import numpy as np
import pytest

from faultcast.models.forecast.experience import Experience, shipped_experience
from faultcast.models.forecast.forecaster import Forecaster
from faultcast.models.forecast.knots import KNOTS
from faultcast.models.forecast.network import fit_network, with_difficulty
from faultcast.models.forecast.replay import track_record
from faultcast.models.forecast.training import Example, learn_experience
from tests.support.histories import history_of, release_train


def test_the_network_recovers_a_known_bend_despite_outliers():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(4000, 2))
    truth = 0.5 - values[:, :1].clip(0)
    counts = rng.poisson(np.exp(5 + truth + rng.normal(0, 0.2, (4000, 1)))).astype(float)
    counts[:100] = 0
    counts[100:200] *= 100
    network = fit_network(("a", "b"), values, np.full((4000, 1), 5.0), counts, np.ones((4000, 1)))
    found = network.corrections(network.standardised(values))
    assert np.abs(found - truth).mean() < 0.04

    misses = rng.exponential(np.exp(0.4 * values[:, 1:]))
    network = with_difficulty(network, values, misses, np.ones((4000, 1)))
    assert network.difficulty_weights[:, 0] == pytest.approx([0, 0.4], abs=0.06)


def test_the_shipped_file_reads_back_whole_and_has_a_weight_for_every_feature():
    shipped = shipped_experience()
    again = Experience.from_toml(shipped.to_toml())
    counts = release_train(3, 20, 6)
    history = history_of(counts)
    history.series.update(severe_faults=history.faults, effort_days=history.faults)
    past = Forecaster(history).past
    for series, network in shipped.networks.items():
        assert network.features == past.features_for(series).names
        values = network.standardised(past.features_for(series).values)
        assert network.corrections(values).shape == (len(values), len(KNOTS))
        assert again.networks[series].corrections(values) == pytest.approx(
            network.corrections(values)
        )
    assert len(shipped.networks) == 3


def short_lived(seed, releases):
    """Each release has 10 weeks of faults, and then none at all, long before its successor."""
    weeks = np.arange(30 * releases + 30)
    rates = {f"1.{n}": 8 * ((weeks - 30 * n) // 10 == 0) for n in range(releases)}
    rng = np.random.default_rng(seed)
    return history_of({name: rng.poisson(rate) for name, rate in rates.items()})


def test_a_habit_is_learnt_from_other_trackers_or_in_time_from_ones_own():
    teacher = short_lived(0, 6)
    example = Example("teacher", "teacher", teacher, Forecaster(teacher).past)
    taught = learn_experience([example], ["faults"])
    assert taught.version != shipped_experience().version

    young = Forecaster(short_lived(1, 4))
    untaught = track_record(young).error
    assert track_record(young.with_experience(taught)).error < 0.5 * untaught
    assert track_record(Forecaster(short_lived(1, 20))).error < 0.8 * untaught

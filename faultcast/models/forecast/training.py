"""Learns an `Experience` from the past of many trackers."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Bools, Floats
from faultcast.models.forecast.calibration import default_miss
from faultcast.models.forecast.experience import Experience
from faultcast.models.forecast.features.dates import DATE_FEATURES
from faultcast.models.forecast.history import History, Quantity
from faultcast.models.forecast.knots import KNOTS, SUMMED_FROM, totals_from
from faultcast.models.forecast.network import Network, fit_network, with_difficulty
from faultcast.models.forecast.situation import Kind, Situations

# All of these are set by trial.
_KNOT_WEIGHTS = np.array([0.3, 0.5, 1.0, 2.5, 1.0])  # the published half year counts most
_LINE_WEIGHT = 0.25  # a line repeats the faults of its releases
_SMALL_RELEASE_WEIGHT = 0.25  # of one that is too small to be a case of the backtest
_QUIET_WEIGHT = 0.2  # a case with less is one of very many, so only some are kept:
_QUIET_STEP = 4  # one in so many, with the weight of them all


@dataclass(frozen=True)
class Example:
    """One tracker's releases, or its lines, at each monthly origin of its `past`.

    Trackers of one `family` share their people and habits, and count as one large tracker.
    `has_severities` says of each release whether its severe faults can be told. By default all can.
    """

    tracker: str
    family: str
    history: History
    past: Situations
    has_severities: Bools | None = None

    def is_known(self, series: Quantity) -> Bools:
        """Whether each release's series says what happened. Unrated faults are not mild ones."""
        if series == "severe_faults" and self.has_severities is not None:
            return self.has_severities
        return np.ones(len(self.history.names), bool)


@dataclass(frozen=True)
class TrainingCases:
    """The arguments of `fit_network`."""

    features: tuple[str, ...]
    values: Floats
    offsets: Floats
    counts: Floats
    weights: Floats

    @classmethod
    def of(cls, examples: Sequence[Example], series: Quantity) -> "TrainingCases":
        parts = [_cases(example, series) for example in examples]
        return cls(
            features=parts[0].features,
            values=np.vstack([part.values for part in parts]),
            offsets=np.vstack([part.offsets for part in parts]),
            counts=np.vstack([part.counts for part in parts]),
            weights=_balanced([part.weights for part in parts], [each.family for each in examples]),
        )

    def medians(self, network: Network) -> Floats:
        return np.exp(self.offsets + network.corrections(network.standardised(self.values)))


def learn_experience(examples: Sequence[Example], series: Iterable[Quantity]) -> Experience:
    """A network for each series that has cases, fitted to the releases of all examples at once."""
    networks = {}
    for each in series:
        cases = TrainingCases.of(examples, each)
        if cases.weights.any():
            networks[each] = learn_network(cases)
    trackers = tuple(sorted({example.tracker for example in examples}))
    # By way of the file, so that what is scored has been rounded as what ships is.
    return Experience.from_toml(Experience(networks, trackers).to_toml())


def learn_network(cases: TrainingCases) -> Network:
    network = fit_network(cases.features, cases.values, cases.offsets, cases.counts, cases.weights)

    # A case is as difficult as the fitted network's error is large against the default errors.
    sizes = np.log1p(totals_from(cases.medians(network)))
    misses = np.abs(np.log1p(totals_from(cases.counts)) - sizes)
    default = np.column_stack([default_miss(sizes[:, at], weeks) for at, weeks in enumerate(KNOTS)])
    return with_difficulty(network, cases.values, misses / default, cases.weights)


def _balanced(weights: list[Floats], families: list[str]) -> Floats:
    """The weights of all examples' cases. A family counts by the square root of its size, or the
    largest would be all that is learnt."""
    sizes: Counter[str] = Counter()
    for family, of_example in zip(families, weights, strict=True):
        sizes[family] += of_example.sum()
    balanced = []
    for family, of_example in zip(families, weights, strict=True):
        balanced.append(of_example / np.sqrt(max(1, sizes[family])))
    return np.vstack(balanced)


def _cases(example: Example, series: Quantity) -> TrainingCases:
    history, past = example.history, example.past
    is_quiet = past.weight < _QUIET_WEIGHT
    is_kept = ~is_quiet | (np.arange(len(is_quiet)) % _QUIET_STEP == 0)
    is_kept &= (past.kind == Kind.RELEASE) & history.is_product_known[past.release]
    is_kept &= example.is_known(series)[past.release]
    weight = np.where(is_quiet, _QUIET_STEP * past.weight, past.weight)[is_kept]
    past = past.take(is_kept)
    weight[~past.is_established] *= _SMALL_RELEASE_WEIGHT
    if history.is_of_lines:
        weight *= _LINE_WEIGHT

    # One network serves with dates and without, so half of the cases are shown without theirs:
    # those of every other quarter, for each release.
    features = past.features_for(series)
    hides_dates = (past.release + past.origin // 13) % 2 == 0
    is_hidden = hides_dates[:, None] & np.isin(features.names, DATE_FEATURES)

    release, origin = past.release[:, None], past.origin[:, None]
    # Weeks that are missing, or not known yet, are no outcome to learn from.
    is_known = history.is_observed(release, origin, np.array(KNOTS))
    return TrainingCases(
        features=features.names,
        values=np.where(is_hidden, 0, features.values),
        offsets=past.log_rate[series][:, None] + np.log(np.subtract(KNOTS, SUMMED_FROM)),
        counts=history.series[series].between(release, origin + SUMMED_FROM, origin + KNOTS),
        weights=np.where(is_known, weight[:, None] * _KNOT_WEIGHTS, 0),
    )

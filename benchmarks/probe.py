"""A few figures by which a quick test notices that experience.toml is not what the code learns.

Learning from all trackers is too slow for a test. So the file ends with what the code that wrote
it made of one small tracker, and the test makes that again.
"""

import tomllib
from collections.abc import Iterator

import numpy as np

from benchmarks.forecasters import Tracker
from faultcast.models.forecast import network, training
from faultcast.models.forecast.experience import Experience
from faultcast.models.forecast.network import Network
from faultcast.models.forecast.training import TrainingCases, learn_network

TRACKER = "storm"  # small, and has release dates, fix versions, severities and resolved times

# Sums differ between machines by rounding alone. The search for the weights magnifies that, so a
# fit would hide a small change of a constant, and the constants are recorded too.
SUM_TOLERANCE = 1e-5
FIT_TOLERANCE = 0.02

Figures = dict[str, dict[str, float]]


def to_toml(tracker: Tracker, experience: Experience) -> str:
    lines = ["", f"# On {tracker.name}: see benchmarks/probe.py."]
    for name, figures in (_sums(tracker, experience) | _fits(tracker)).items():
        lines += [f"[probe.{name}]", *(f"{key} = {x:.8g}" for key, x in figures.items()), ""]
    return "\n".join(lines)


def changes(text: str, tracker: Tracker) -> Iterator[str]:
    """Each figure of the probe in an experience's file that the code no longer gives."""
    recorded, experience = tomllib.loads(text).get("probe", {}), Experience.from_toml(text)
    yield from differences(recorded, _sums(tracker, experience), SUM_TOLERANCE)
    yield from differences(recorded, _fits(tracker), FIT_TOLERANCE)


def differences(recorded: Figures, found: Figures, tolerance: float) -> Iterator[str]:
    for name, new in found.items():
        old = recorded.get(name, {})
        for key in old | new:
            was, now = old.get(key, np.nan), new.get(key, np.nan)
            if not np.isclose(now, was, rtol=tolerance):
                yield f"{name}.{key}: the file has {was:.8g}, and the code gives {now:.8g}."


def fit_of(fitted: Network, cases: TrainingCases) -> dict[str, float]:
    """The network's mean miss on the cases, and how difficult it takes them to be."""
    misses = np.abs(np.log1p(cases.medians(fitted)) - np.log1p(cases.counts))
    difficulties = fitted.difficulties(fitted.standardised(cases.values))
    return {
        "miss": float(np.average(misses, weights=cases.weights)),
        "difficulty": float(np.average(difficulties, weights=cases.weights)),
    }


def _sums(tracker: Tracker, experience: Experience) -> Figures:
    """The constants, the tracker's training cases, and how the file's networks do on those."""
    found = {"constants": _constants()}
    for series, stored in experience.networks.items():
        cases = TrainingCases.of(tracker.examples, series)
        of_case = cases.weights.sum(axis=1)
        found[series] = {
            "cases": len(of_case),
            "weights": of_case.sum(),
            "features": (of_case @ cases.values).sum(),
            "squared_features": (of_case @ cases.values**2).sum(),
            "offsets": (cases.weights * cases.offsets).sum(),
            "counts": (cases.weights * cases.counts).sum(),
        }
        if cases.weights.any() and cases.features == stored.features:
            found[series] |= fit_of(stored, cases)
    return found


def _fits(tracker: Tracker) -> Figures:
    """How a network does that is fitted to the tracker alone. One series is enough."""
    cases = TrainingCases.of(tracker.examples, "faults")
    return {"fitted_alone": fit_of(learn_network(cases), cases)}


def _constants() -> dict[str, float]:
    """Every number that the two modules of the learning name in capitals."""
    found = {}
    for name, value in (vars(training) | vars(network)).items():
        if name.isupper() and np.issubdtype(np.asarray(value).dtype, np.number):
            for at, number in enumerate(np.ravel(value), 1):
                found[name.strip("_").lower() + (f"_{at}" if np.ndim(value) else "")] = number
    return found

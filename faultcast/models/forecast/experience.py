"""What the forecaster has learnt from other trackers, and the file in which that ships."""

import hashlib
import json
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from typing import Any

import numpy as np

from faultcast.models.forecast.history import Quantity
from faultcast.models.forecast.knots import KNOTS
from faultcast.models.forecast.network import Network

METHOD = 3  # raise it with any change of code that alters forecasts
FILE_NAME = "experience.toml"

_HEADER = """\
# What the forecaster has learnt from other trackers. `python -m benchmarks.learn` writes this file.
#
# Each series has a small network, whose formula is in network.py. Its features are defined in
# features/. A pattern is a weighted sum of features, and has an effect on the logarithm of the
# total over each of the next 1, 4, 13 and 26 weeks, and over the 26 after those.
# `difficulty` says, for the same horizons, what makes the errors larger or smaller.
# No forecast reads `probe`, at the end: by it a test notices when the code would learn otherwise.
"""


@dataclass(frozen=True)
class Experience:
    """A network for each series, and the names of the trackers that they were learnt from."""

    networks: dict[Quantity, Network]
    trackers: tuple[str, ...]

    @cached_property
    def version(self) -> str:
        """Such as `2.1f0c3a9e`: the method's number, and a hash of what was learnt."""
        return f"{METHOD}.{hashlib.blake2b(self.to_toml().encode(), digest_size=4).hexdigest()}"

    def to_toml(self) -> str:
        lines = [_HEADER, f"trackers = {json.dumps(self.trackers, ensure_ascii=False)}"]
        for series, network in self.networks.items():
            lines += ["", f"[{series}]", f"usual = {_numbers(network.usual)}"]
            lines += ["", f"[{series}.features]  # mean, spread"]
            for name, *scale in zip(network.features, network.means, network.spreads, strict=True):
                lines.append(f"{name} = {_numbers(scale)}")
            lines += _pattern_lines(series, network)
            lines += ["", f"[{series}.difficulty]", f"usual = {_numbers(network.usual_difficulty)}"]
            for name, weights in zip(network.features, network.difficulty_weights, strict=True):
                lines.append(f"{name} = {_numbers(weights)}")
        return "\n".join(lines) + "\n"

    @classmethod
    def from_toml(cls, text: str) -> "Experience":
        tables: dict[Any, Any] = tomllib.loads(text)
        trackers = tuple(tables.pop("trackers"))
        tables.pop("probe", None)
        return cls({series: _network(table) for series, table in tables.items()}, trackers)


@cache
def shipped_experience() -> Experience:
    return Experience.from_toml((files(__package__) / FILE_NAME).read_text(encoding="utf-8"))


def _pattern_lines(series: Quantity, network: Network) -> list[str]:
    """The patterns that have an effect, strongest first, each with its heaviest features first."""
    lines = []
    strengths = np.abs(network.effects).max(axis=1).round(3)
    for pattern in np.argsort(-strengths, kind="stable")[: np.count_nonzero(strengths)]:
        lines += ["", f"[[{series}.patterns]]"]
        lines.append(f"effects = {_numbers(network.effects[pattern])}")
        lines.append(f"threshold = {network.thresholds[pattern]:.3f}")
        weights = network.weights[:, pattern].round(3)
        for row in np.argsort(-np.abs(weights), kind="stable")[: np.count_nonzero(weights)]:
            lines.append(f"weights.{network.features[row]} = {weights[row]:.3f}")
    return lines


def _numbers(values: Iterable[float]) -> str:
    return "[" + ", ".join(f"{value:.3f}" for value in values) + "]"


def _network(table: dict[str, Any]) -> Network:
    features, patterns = tuple(table["features"]), table.get("patterns", [])
    means, spreads = np.array(list(table["features"].values())).T
    weights = [[each.get("weights", {}).get(name, 0.0) for each in patterns] for name in features]
    return Network(
        features=features,
        means=means,
        spreads=spreads,
        weights=np.array(weights),
        thresholds=np.array([each["threshold"] for each in patterns]),
        effects=np.array([each["effects"] for each in patterns]).reshape(-1, len(KNOTS)),
        usual=np.array(table["usual"]),
        difficulty_weights=np.array([table["difficulty"][name] for name in features]),
        usual_difficulty=np.array(table["difficulty"]["usual"]),
    )

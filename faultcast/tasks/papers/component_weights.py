"""Weighs each release's components, for the models that follow."""

from collections.abc import Sequence

import numpy as np

from faultcast.config import Config
from faultcast.config.papers import WeightSettings
from faultcast.models.obstacle import Obstacle
from faultcast.models.weights import network_outputs
from faultcast.tasks.papers.inputs.pooling import keep_largest, pool
from faultcast.tasks.papers.inputs.release import ReleaseInputs
from faultcast.tasks.papers.outputs.rows import Rows
from faultcast.tasks.running.seeds import generator_for
from faultcast.warehouse.tables.components import COMPONENT_WEIGHTS

_MIN_FAULTS = 8
_NO_FAULTS = Obstacle("too_little_data", "It has no fault in a whole week yet.")


def weigh_components(releases: Sequence[ReleaseInputs], config: Config, out: Rows) -> None:
    for release in releases:
        if release.obstacle or not release.components.names:
            out.add(COMPONENT_WEIGHTS, release, **vars(release.obstacle or _NO_FAULTS))
        else:
            _weigh(release, config.weights, out)


def mean_network_output(out: Rows, release: ReleaseInputs) -> float | None:
    """The papers' P, where a network was trained."""
    outputs = [row["network_output"] for row in out.of(COMPONENT_WEIGHTS, release)]
    return float(np.mean(outputs)) if outputs and None not in outputs else None


def _weigh(release: ReleaseInputs, settings: WeightSettings, out: Rows) -> None:
    components, sizes = release.components, settings.sizes.get(release.product)
    kept = sorted(sizes) if sizes else keep_largest(components.names, settings.max_components)
    names, members = pool(components.names, kept)
    weekly = members @ components.faults
    faults = weekly.sum(axis=1)
    result: dict[str, object] = {"status": "ok"}
    if sizes:
        given = np.array([sizes.get(name, 0.0) for name in names])
        result |= {"method": "configured", "weight": given / given.sum()}
    elif len(names) == 1:
        result |= {"method": "single_component", "weight": 1.0}
    elif faults.sum() < _MIN_FAULTS:
        reason = f"Too little data: {_MIN_FAULTS} faults are needed, and it has {faults.sum():.0f}."
        result = {"status": "too_little_data", "reason": reason}
    else:
        features = (
            components.severe_faults,
            components.os_faults,
            components.new_repairers,
            components.new_reporters,
        )
        rng = generator_for("weights", *release.key.values())
        outputs = network_outputs(weekly, [members @ each for each in features], settings.gain, rng)
        result |= {
            "method": "network",
            "weight": outputs / outputs.sum(),
            "network_output": outputs,
        }
    shares = faults / faults.sum()
    out.add(
        COMPONENT_WEIGHTS, release, component=names, faults=faults, fault_share=shares, **result
    )

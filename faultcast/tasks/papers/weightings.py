"""The weighted SDE's groups of a release's faults: by component, or by level of severity."""

from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.models.obstacle import Obstacle
from faultcast.models.weighted_sde.problem import MOST_GROUPS
from faultcast.tasks.papers.inputs.release import ReleaseInputs
from faultcast.tasks.papers.outputs.rows import Rows
from faultcast.warehouse.tables.components import COMPONENT_WEIGHTS, POOLED

_SINGLE_SEVERITY = Obstacle(
    "single_severity", "All its faults have the same severity, so there is nothing to weigh."
)


@dataclass(frozen=True)
class Weighting:
    """The groups among which a release's faults are split, and the weight of each.

    `kind` is `components` or `severities`. `faults` is groups by weeks, and None where the weights
    are configured, and so do not depend on the faults.
    """

    kind: str
    names: list[str]
    weights: Floats
    faults: Floats | None

    def known_after(self, weeks: int) -> Floats:
        """The weights as far as the first `weeks` show them: the groups' shares of the faults."""
        if self.faults is None:
            return self.weights
        so_far = self.faults[:, :weeks].sum(axis=1)
        return so_far / so_far.sum()


def by_component(release: ReleaseInputs, out: Rows) -> Weighting:
    """The heaviest components of `component_weights`, and the rest as one."""
    rows = [row for row in out.of(COMPONENT_WEIGHTS, release) if row["weight"]]
    rows.sort(key=lambda row: (row["component"] == POOLED, -row["weight"]))
    names, weights = [row["component"] for row in rows], [row["weight"] for row in rows]
    if len(names) > MOST_GROUPS:
        kept = MOST_GROUPS - 1
        names, weights = [*names[:kept], POOLED], [*weights[:kept], sum(weights[kept:])]
    if rows[0]["method"] == "configured":
        return Weighting("components", names, np.array(weights), None)
    homes = np.array([name if name in names else POOLED for name in release.components.names])
    faults = np.array([release.components.faults[homes == name].sum(axis=0) for name in names])
    return Weighting("components", names, np.array(weights), faults)


def by_severity(release: ReleaseInputs) -> Weighting | Obstacle:
    """Each level weighs its share of the release's faults."""
    levels = release.severities
    if len(levels.names) < 2:
        return _SINGLE_SEVERITY
    totals = levels.faults.sum(axis=1)
    return Weighting("severities", list(levels.names), totals / totals.sum(), levels.faults)

"""Simulated courses of a quantity that a Wiener process drives."""

from collections.abc import Callable

from faultcast.models.arrays import Floats
from faultcast.models.effort.evm import wiener_paths
from faultcast.tasks.papers.inputs.release import ReleaseInputs
from faultcast.tasks.papers.outputs.rows import Rows
from faultcast.tasks.running.seeds import generator_for
from faultcast.warehouse.tables.effort import SAMPLE_PATHS


def add_sample_paths(
    out: Rows,
    release: ReleaseInputs,
    model: str,
    quantity: str,
    along: Callable[[Floats, Floats], Floats],
    weeks: Floats,
    paths: int,
    effort_basis: str | None = None,
) -> None:
    """Adds simulated paths of a quantity.

    `along` gives the quantity from the weeks and from W in those weeks.
    """
    rng = generator_for(quantity, *release.key.values(), model)
    for path, wiener in enumerate(wiener_paths(weeks, paths, rng), 1):
        key = {"model": model, "quantity": quantity, "path": path, "effort_basis": effort_basis}
        out.add(SAMPLE_PATHS, release, **key, week=weeks, value=along(weeks, wiener))

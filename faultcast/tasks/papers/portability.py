"""The weekly chance of a fault in each release's core component, inferred from two others."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from faultcast.config import Config
from faultcast.models import portability
from faultcast.models.arrays import Floats
from faultcast.models.growth.engine import MIN_FAULTS, Fits, fit_growth
from faultcast.models.growth.series import Series
from faultcast.models.obstacle import Obstacle
from faultcast.models.sufficiency import too_few_weeks
from faultcast.tasks.papers.inputs.release import ReleaseInputs
from faultcast.tasks.papers.outputs.rows import Rows
from faultcast.tasks.papers.outputs.stored_weeks import week_starts
from faultcast.warehouse.tables.components import PORTABILITY


def assess_portability(releases: Sequence[ReleaseInputs], config: Config, out: Rows) -> None:
    chosen = []
    for release in releases:
        names = _three_components(release, config.portability.components.get(release.product))
        if isinstance(names, Obstacle):
            out.add(PORTABILITY, release, **asdict(names))
        else:
            chosen.append((release, names))
    series = [
        Series.weekly(_faults(release, name)) for release, names in chosen for name in names[1:]
    ]
    fits = list(fit_growth(series, ["exponential", "delayed_s"]).values())
    for at, (release, names) in enumerate(chosen):
        weeks = np.arange(1.0, len(release.faults) + 1)
        b_x, b_y = (_fault_probabilities(fits, 2 * at + other, weeks) for other in (0, 1))
        core_name, x_name, y_name = names
        core, x, y = (_faults(release, name) for name in names)
        if b_x is None or b_y is None:
            reason = (
                f"Too little data: a curve needs {MIN_FAULTS} faults, in two weeks or more, in "
                f"each of {x_name} and {y_name}."
            )
            out.add(PORTABILITY, release, status="too_little_data", reason=reason)
            continue
        link_x, link_y = (portability.estimate_link(core > 0, other > 0) for other in (x, y))
        network = portability.smoothed_share(core > 0), link_x, link_y, b_x, b_y
        out.add(
            PORTABILITY,
            release,
            status="ok",
            week=weeks,
            week_start=week_starts(release, weeks),
            core_component=core_name,
            x_component=x_name,
            y_component=y_name,
            core_probability=portability.core_probabilities(*network).round(6),
            single_week_probability=portability.single_week_probabilities(*network).round(6),
            x_probability=b_x.round(6),
            y_probability=b_y.round(6),
            core_faults=core,
        )


def _three_components(
    release: ReleaseInputs, configured: Sequence[str] | None
) -> Sequence[str] | Obstacle:
    """The configured ones, or else the largest that have a name. The core comes first."""
    if release.obstacle:
        return release.obstacle
    present = release.components.names
    if missing := [name for name in configured or () if name not in present]:
        return Obstacle(
            "too_few_components",
            f"It has no fault in {missing[0]}, which [portability] names. Check the spelling.",
        )
    named = [name for name in present if name != "unspecified"]
    if not configured and len(named) < 3:
        reason = f"Three components with faults are needed, and it has {len(named)}."
        return Obstacle("too_few_components", reason)
    return too_few_weeks(release.faults) or configured or named[:3]


def _faults(release: ReleaseInputs, component: str) -> Floats:
    return release.components.faults[release.components.names.index(component)]


def _fault_probabilities(fits: list[Fits], row: int, weeks: Floats) -> Floats | None:
    """A component's chance of a fault in each week, by its curve with the lesser MSE.

    A curve without a total serves: only fitted weeks are used.
    """
    best = min((f for f in fits if f.has_curve[row]), key=lambda f: f.mse[row], default=None)
    if best is None:
        return None
    return portability.fault_probability(best.curves.take([row]).between(weeks - 1, weeks)[0])

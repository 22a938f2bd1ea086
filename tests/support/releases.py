"""Releases made from arrays, for the release steps."""

from dataclasses import replace
from datetime import date

import numpy as np

from faultcast.config import Config
from faultcast.tasks.papers.component_weights import weigh_components
from faultcast.tasks.papers.effort_fits import fit_effort_models
from faultcast.tasks.papers.inputs.release import Components, Predecessor, ReleaseInputs, Severities
from faultcast.tasks.papers.maintenance import plan_maintenance
from faultcast.tasks.papers.outputs.rows import Rows
from faultcast.tasks.papers.portability import assess_portability
from faultcast.tasks.papers.upgrades import plan_upgrades
from faultcast.tasks.papers.weighted_fits import fit_weighted_models

PAPER_STEPS = (
    weigh_components,
    fit_effort_models,
    plan_maintenance,
    fit_weighted_models,
    plan_upgrades,
    assess_portability,
)


def release_of(by_component, **changes):
    """From weekly faults, a row for each of the components `c0`, `c1` and so on."""
    grid = np.array(by_component, float)
    names, faults = tuple(f"c{at}" for at in range(len(grid))), grid.sum(axis=0)
    usual = ReleaseInputs(
        source="tracker",
        product="Widget",
        release="2.0",
        first_week=date(2024, 1, 1),
        is_live=False,
        obstacle=None,
        faults=faults,
        reporter_effort=faults,
        total_effort=2 * faults,
        effort_basis="assumed",
        effort_obstacle=None,
        components=Components(names, grid, grid // 4, grid // 2, grid // 2, grid // 3),
        severities=Severities(
            ("normal", "(other severe)"), np.array([faults - faults // 4, faults // 4])
        ),
        predecessor=Predecessor("1.0", 500, 26),
        earlier_releases=6,
        new_component_share=0.2,
    )
    return replace(usual, **changes)


def fading(rates=(20, 10, 5), weeks=50, seed=1):
    return np.random.default_rng(seed).poisson(np.outer(rates, np.exp(-0.06 * np.arange(weeks))))


def analysed(*releases, steps=PAPER_STEPS, **config):
    """The steps' rows as they are stored: a DataFrame for each table's name."""
    out = Rows()
    for step in steps:
        step(releases, Config.model_validate(config), out)
    return {name: rows.to_pandas() for name, rows in out.to_arrow().items()}

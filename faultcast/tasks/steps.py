"""The steps of an analysis, in the order in which they run."""

from collections.abc import Callable, Sequence

from faultcast.config import Config
from faultcast.tasks.growth_fits import fit_component_growth, fit_release_growth
from faultcast.tasks.mapper import Mapper
from faultcast.tasks.release_inputs import ReleaseInputs
from faultcast.tasks.rows import Rows
from faultcast.warehouse.transaction import Transaction

# Sees a batch of releases and nothing else, so it can run anywhere. It owns its tables' rows.
ReleaseStep = Callable[[Sequence[ReleaseInputs], Config, Rows], None]
# Sees the whole warehouse, with the results of the release steps.
WarehouseStep = Callable[[Transaction, Config, Mapper], None]

RELEASE_STEPS: list[ReleaseStep] = [
    fit_release_growth,
    fit_component_growth,
]

WAREHOUSE_STEPS: list[WarehouseStep] = []

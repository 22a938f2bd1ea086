"""Every table of the warehouse. A `Table` declared in any module here is found by itself."""

import importlib
import pkgutil
from functools import cache

from faultcast.warehouse.schema import Table


@cache
def all_tables() -> dict[str, Table]:
    modules = (
        importlib.import_module(f"{__name__}.{module.name}")
        for module in pkgutil.iter_modules(__path__)
    )
    return {
        value.name: value
        for module in modules
        for value in vars(module).values()
        if isinstance(value, Table)
    }

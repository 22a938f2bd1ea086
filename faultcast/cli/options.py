"""The options that several commands take."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from faultcast.config import Config
from faultcast.config.load import load_config


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class Common:
    config: Annotated[Path | None, Parameter(env_var="FAULTCAST_CONFIG")] = None
    """The configuration file; by default faultcast.toml, if there is one."""

    warehouse: Annotated[Path | None, Parameter(env_var="FAULTCAST_WAREHOUSE")] = None
    """The warehouse's folder, in place of the configured one."""

    def load(self) -> Config:
        return load_config(self.config, self.warehouse)


DEFAULTS = Common()

AsFlow = Annotated[
    bool | None,
    Parameter(
        env_var="FAULTCAST_PREFECT",
        help="Run as a Prefect flow, or not. By default, as a flow if you have a Prefect server.",
    ),
]

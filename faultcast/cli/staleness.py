"""Which settings a command holds the stored results against."""

from faultcast.cli.options import Common
from faultcast.config import Config
from faultcast.config.load import find_config


def settings_in_force(common: Common) -> Config | None:
    """The configuration, or None for someone who names a warehouse and has no file at hand.

    Such a reader has not changed the settings back to the defaults: they only do not have them.
    """
    if common.warehouse is not None and find_config(common.config) is None:
        return None
    return common.load()

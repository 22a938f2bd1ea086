"""Which of the products that were once pulled the configuration no longer names."""

from collections.abc import Mapping
from typing import Any

from faultcast.config import Config
from faultcast.config.sources import TrackerSource


def unfollowed_products(state: Mapping[str, Any], config: Config) -> list[tuple[str, str]]:
    """The products that the warehouse holds and the configuration no longer names.

    Each as (source, product). `state` is the warehouse's.

    A configuration without any source says nothing of what is followed. Nor does a source that is
    configured for exports, since a file may bring any product.
    """
    if not config.sources:
        return []
    return sorted(
        (source, product)
        for source, products in state.get("pulls", {}).items()
        for product, notes in products.items()
        if not _is_followed(config, source, {product, notes.get("configured_as", product)})
    )


def _is_followed(config: Config, source: str, spellings: set[str]) -> bool:
    settings = config.sources.get(source)
    if not isinstance(settings, TrackerSource):
        return settings is not None
    configured = {name.casefold() for name in settings.products}
    return any(name.casefold() in configured for name in spellings)

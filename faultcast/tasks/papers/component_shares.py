"""Tracks each component's monthly share of its product's faults."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
import pyarrow as pa

from faultcast.config.papers import ShareSettings
from faultcast.models.arrays import Floats
from faultcast.models.shares.sampler import posterior_draws
from faultcast.models.shares.sequential import update_sequentially
from faultcast.models.shares.windows import MIN_MONTHS, estimate_windows
from faultcast.tasks.papers.inputs.pooling import keep_largest, pool
from faultcast.tasks.running.context import StepContext
from faultcast.tasks.running.fingerprints import Fingerprints
from faultcast.tasks.running.mapper import batched
from faultcast.warehouse.columns import arrow_table
from faultcast.warehouse.queries import query
from faultcast.warehouse.subjects import PRODUCT
from faultcast.warehouse.tables.components import COMPONENT_SHARES, SHARE_POSTERIORS

log = logging.getLogger(__name__)

_TABLES = (COMPONENT_SHARES, SHARE_POSTERIORS)
_PRODUCTS_A_BATCH = 16
_WORST_R_HAT = 1.1
_BINS = 24
_REASONS = {
    "ok": None,
    "no_faults": "The product had no fault in this month, so nothing has a share of it.",
    "too_little_data": f"Too little data: {MIN_MONTHS} whole months with faults are needed.",
    "no_variation": "The share was the same in every month of the window: there is no spread.",
    "not_converged": f"Chains disagree (R-hat above {_WORST_R_HAT}). Raise `draws` in [shares].",
}


@dataclass(frozen=True)
class _Product:
    """A product's faults by month and component.

    The three lists run in step; they are None where no month is known whole.
    """

    source: str
    product: str
    months: list[date] | None
    components: list[str | None] | None
    faults: list[int] | None


def track_shares(context: StepContext) -> None:
    tx, settings = context.tx, context.config.shares
    counted = tx.con.sql(query("papers/monthly_component_faults"), params={"as_of": context.as_of})
    with Fingerprints(tx, "shares", _TABLES, PRODUCT.key) as memory:
        changed = [
            product
            for product in (_Product(*row) for row in counted.fetchall())
            if memory.changed((product.source, product.product), repr(product), settings)
        ]
        if not changed:
            return
        log.info("Sampling component shares (products: %d)", len(changed))
        batches = batched(changed, _PRODUCTS_A_BATCH)
        results = list(context.mapper(partial(_tables, settings), batches))
        scope = [{"source": each.source, "product": each.product} for each in changed]
        for table in _TABLES:
            parts = [result[table.name] for result in results]
            tx.replace(table, pa.concat_tables(parts, promote_options="default"), scope=scope)


def _tables(settings: ShareSettings, products: Sequence[_Product]) -> dict[str, pa.Table]:
    """The rows of a batch of products, by the name of their table."""
    shares, posteriors = [], []
    for each in products:
        key = {"source": each.source, "product": each.product}
        rows = list(_rows(each, settings))
        shares += [key | {"reason": _REASONS[row["status"]]} | row for row in rows]
        posteriors += [key | row for row in _histograms(rows, settings)]
    return {
        COMPONENT_SHARES.name: arrow_table(COMPONENT_SHARES, shares),
        SHARE_POSTERIORS.name: arrow_table(SHARE_POSTERIORS, posteriors),
    }


def _histograms(rows: list[dict[str, Any]], settings: ShareSettings) -> Iterator[dict[str, Any]]:
    """Histograms of each component's draws of μ and σ, where its latest window has a result."""
    with_share = (row for row in rows if "share" in row)
    for component, of_component in groupby(with_share, lambda row: row["component"]):
        window = list(of_component)[-settings.window_months :]
        if window[-1]["status"] != "ok":
            continue
        sample = np.array([row["share"] for row in window])
        drawn = posterior_draws(sample, settings.draws, seed=0)
        for parameter, draws in zip(("mean", "sigma"), drawn, strict=True):
            key = {"component": component, "month": window[-1]["month"], "parameter": parameter}
            densities, edges = np.histogram(draws, _BINS, density=True)
            for value, density in zip((edges[:-1] + edges[1:]) / 2, densities, strict=True):
                yield key | {"value": value, "density": density}


def _rows(product: _Product, settings: ShareSettings) -> Iterator[dict[str, Any]]:
    months, names, faults = _counts(product, settings.max_components)
    if not names:
        yield {"status": "too_little_data"}
        return
    has_faults = faults.sum(axis=0) > 0
    shares = faults[:, has_faults] / faults[:, has_faults].sum(axis=0)
    window = estimate_windows(shares, settings.window_months, settings.confidence, settings.draws)
    sequential = update_sequentially(shares, settings.confidence)
    estimates = {name: getattr(window, name) for name in ("mean", "sigma", "lower", "upper")}
    estimates |= {f"sequential_{name}": values for name, values in vars(sequential).items()}
    places = np.cumsum(has_faults) - 1
    for component, month in np.ndindex(faults.shape):
        at = component, places[month]
        row = {
            "component": names[component],
            "month": months[month],
            "faults": int(faults[component, month]),
        }
        if not has_faults[month]:
            yield row | {"status": "no_faults"}
            continue
        row |= {"share": shares[at], "window_months": int(window.months[at])}
        row |= {"r_hat": window.r_hat[at], "effective_draws": window.effective_draws[at]}
        if window.months[at] < MIN_MONTHS:
            yield row | {"status": "too_little_data"}
        elif not window.sampled[at]:
            yield row | {"status": "no_variation"}
        elif window.r_hat[at] > _WORST_R_HAT:
            yield row | {"status": "not_converged"}
        else:
            row |= {name: values[at] for name, values in estimates.items()}
            yield row | {"status": "ok", "confidence": settings.confidence}


def _counts(product: _Product, most: int) -> tuple[list[date], list[str], Floats]:
    """The months, the components, and faults by component and month."""
    entries = list(
        zip(product.months or [], product.components or [], product.faults or [], strict=True)
    )
    months = {month: at for at, month in enumerate(dict.fromkeys(product.months or []))}
    by_component: dict[str, Floats] = {}
    for month, component, count in entries:
        if component is not None:
            by_component.setdefault(component, np.zeros(len(months)))[months[month]] = count
    largest_first = sorted(by_component, key=lambda name: (-by_component[name].sum(), name))
    names, members = pool(largest_first, keep_largest(largest_first, most))
    return list(months), names, members @ np.array([by_component[name] for name in largest_first])

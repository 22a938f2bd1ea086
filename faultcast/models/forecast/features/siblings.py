"""What the product's other releases say: where its users are, and how long a release lasts."""

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.features.own import FLOOR, Features
from faultcast.models.forecast.lineup import FadingRates, Lineup, fading_averages, group_sums
from faultcast.models.forecast.weekly import NEVER

USUAL_SPAN_WEEKS = 20.0

_FULL_SIBLING_FAULTS = 50  # a sibling with fewer counts for less
_DOUBT = 10.0  # in faults: with fewer on its siblings, a release is taken to be a usual one
_FIX_FLOOR = 0.3  # fixes a week: with fewer, the shares of them say little


def share_features(lineup: Lineup) -> Features:
    """How the product's recent faults are split. Those on newer releases show users who are
    leaving, and those on older ones users who are yet to come."""
    own = lineup.fault_rates
    older, newer = map(FadingRates, lineup.on_older_and_newer(own.values))
    product = FadingRates(lineup.on_releases(own).values + FLOOR)
    lead = FadingRates(np.log1p(newer.values / (own.values + FLOOR)))
    return {
        "own_share": own.over(2) / product.over(2),
        "own_share_of_quarter": own.over(8) / product.over(8),
        "newer_share": newer.over(1) / product.over(1),
        "newer_share_of_month": newer.over(4) / product.over(4),
        "older_share_of_month": older.over(4) / product.over(4),
        "older_share_of_half_year": older.over(16) / product.over(16),
        "lead_of_newer": lead.over(2),
        "gain_of_newer": lead.over(1) - lead.over(8),
        "product_trend": np.log(product.over(2) / product.over(16)),
        "product_slow_trend": np.log(product.over(8) / product.over(32)),
    }


def lifetime_features(lineup: Lineup) -> Features:
    """How long the siblings lasted and how many faults they had, against this release's so far.

    A span is the weeks in which a release had the middle half of its faults. Alike siblings are
    patches if this is one, and pre-releases if this is one.
    """
    span = np.log((lineup.week_with(0.75) - lineup.week_with(0.25) + 2) / USUAL_SPAN_WEEKS)
    size = np.log(lineup.total)
    years_ago = (lineup.origin - lineup.week_with(0.5)) / 52
    weight = lineup.total.clip(max=_FULL_SIBLING_FAULTS) * 0.5**years_ago
    weight[lineup.is_rolling] = 0

    def among(group: Ints) -> tuple[Floats, Floats]:
        own = np.column_stack([weight, weight * span, weight * size])
        weights, spans, sizes = (group_sums(group, own)[group] - own).T
        return spans / (weights + _DOUBT), (sizes - weights * size) / (weights + _DOUBT)

    shapes = lineup.history.name_shapes
    sort = np.select([shapes.is_prerelease, shapes.is_patch], [1, 2], 0)[lineup.release]
    sibling_span, sibling_size = among(lineup.product)
    alike_span, alike_size = among(3 * lineup.product + sort)
    return {
        "sibling_span": sibling_span,
        "sibling_size": sibling_size,
        "alike_span": alike_span,
        "alike_size": alike_size,
    }


def fix_features(lineup: Lineup) -> Features:
    """Where the product's recent fixes went. A release that still gets them has not shipped, and
    once they go to a newer one, that one is on its way. All are zero without fix versions."""
    history = lineup.history
    numbered = np.flatnonzero(history.fix_rank >= 0)
    places = history.fixes.product[numbered] * NEVER + history.fix_rank[numbered]
    order = np.argsort(places)
    rates = fading_averages(history.fixes.weekly, lineup.origin)[numbered[order]]
    running = np.vstack([np.zeros(rates.shape[1]), rates.cumsum(axis=0)])

    def on_ranks(first: Ints | int, end: Ints | int) -> FadingRates:
        low, high = (
            np.searchsorted(places[order], lineup.product * NEVER + rank) for rank in (first, end)
        )
        return FadingRates(np.where(own_rank[:, None] >= 0, running[high] - running[low], 0))

    own_rank = history.version_rank[lineup.release]
    own, newer = on_ranks(own_rank, own_rank + 1), on_ranks(own_rank + 1, NEVER)
    product = on_ranks(0, NEVER)
    return {
        "own_share_of_fixes": own.over(2) / (product.over(2) + _FIX_FLOOR),
        "own_share_of_quarters_fixes": own.over(8) / (product.over(8) + _FIX_FLOOR),
        "newer_share_of_fixes": newer.over(2) / (product.over(2) + _FIX_FLOOR),
    }

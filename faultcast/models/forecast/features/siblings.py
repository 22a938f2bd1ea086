"""What the product's other releases say: where its users are, and how long a release lasts."""

import numpy as np

from faultcast.models.arrays import Floats, Ints
from faultcast.models.forecast.features.own import FLOOR, Features
from faultcast.models.forecast.lineup import (
    FadingRates,
    Lineup,
    RankSums,
    fading_averages,
    group_sums,
)

# All of these are set by trial.
USUAL_SPAN_WEEKS = 20.0
_EXTRA_SPAN_WEEKS = 2  # added to each span, so that one of zero has a logarithm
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
    weeks = lineup.week_with(0.75) - lineup.week_with(0.25) + _EXTRA_SPAN_WEEKS
    span = np.log(weeks / USUAL_SPAN_WEEKS)
    size = np.log(lineup.total)
    years_ago = (lineup.origin - lineup.week_with(0.5)) / 52
    weight = lineup.total.clip(max=_FULL_SIBLING_FAULTS) * 0.5**years_ago
    weight[lineup.is_rolling] = 0

    def among(group: Ints) -> tuple[Floats, Floats]:
        """The weighted means over the others of each one's group: of their spans, and of their
        sizes less its own."""
        own = np.column_stack([weight, weight * span, weight * size])
        of_others = group_sums(group, own)[group] - own
        weights, spans, sizes = of_others.T
        return spans / (weights + _DOUBT), (sizes - weights * size) / (weights + _DOUBT)

    shapes = lineup.history.name_shapes
    # Each product has three groups of alike releases: pre-releases, patches and the rest.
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
    places = RankSums.place(history.fixes.product[numbered], history.fix_rank[numbered])
    rates = fading_averages(history.fixes.weekly, lineup.origin)[numbered]
    order = np.argsort(places)
    fixes = RankSums(places[order], rates[order])
    rank = history.version_rank[lineup.release]

    def unless_code_name(sums: Floats) -> FadingRates:
        return FadingRates(np.where(rank[:, None] >= 0, sums, 0))

    own = unless_code_name(fixes.between(lineup.product, first=rank, end=rank + 1))
    newer = unless_code_name(fixes.between(lineup.product, first=rank + 1))
    product = unless_code_name(fixes.between(lineup.product))
    return {
        "own_share_of_fixes": own.over(2) / (product.over(2) + _FIX_FLOOR),
        "own_share_of_quarters_fixes": own.over(8) / (product.over(8) + _FIX_FLOOR),
        "newer_share_of_fixes": newer.over(2) / (product.over(2) + _FIX_FLOOR),
    }

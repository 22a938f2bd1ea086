"""Reads a source's targets, with their history in the model's weeks."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from faultcast.connectors.vocabulary.targets import is_numbered
from faultcast.models.arrays import Ints
from faultcast.models.forecast.weekly import NEVER
from faultcast.models.obstacle import Obstacle
from faultcast.models.targets.replay import Replay, replay_targets
from faultcast.models.targets.stays import Stays, TargetHistory
from faultcast.models.weeks import week_of
from faultcast.tasks.running.context import StepContext
from faultcast.tasks.running.fingerprints import fingerprint
from faultcast.tasks.series.bug_lists import Planning, planning_of
from faultcast.tasks.series.target_lives import EPOCH, NOT_YET, Lives, microseconds
from faultcast.tasks.series.target_names import Plan
from faultcast.warehouse.bug_lists import with_relations
from faultcast.warehouse.fetching import Row, fetch_rows
from faultcast.warehouse.queries import query

HORIZONS = (4, 13)

_DAY = microseconds(EPOCH + timedelta(days=1))


@dataclass(frozen=True)
class ProductTargets:
    """A product's targets, by name, and so numbered in `history` and `stays`.

    `stays` has the times of `Lives`. Without a history they and `whole_from` are None.
    """

    product: str
    known_until: datetime
    plans: dict[str, Plan]
    whole_from: datetime | None = None
    stays: Stays | None = None
    history: TargetHistory | None = None

    def as_replayed(self) -> list[object]:
        """All that its forecasts and their backtest depend on."""
        return [self.product, list(self.plans), self.history and self.history.as_replayed()]

    def turnover(self, days: int) -> dict[str, tuple[int, int, int]] | None:
        """For each target, the items that were added, closed and moved out in the last `days`.
        None if the history does not reach that far."""
        since = self.known_until - timedelta(days=days)
        if self.stays is None or self.whole_from is None or self.whole_from > since:
            return None
        stays, start = self.stays, microseconds(since)
        has_left = (stays.left >= start) & (stays.left != NOT_YET)
        kinds = stays.entered >= start, has_left & stays.ends_closed, has_left & ~stays.ends_closed
        counts = [np.bincount(stays.target[rows], minlength=len(self.plans)) for rows in kinds]
        return dict(zip(self.plans, map(tuple, np.transpose(counts).tolist()), strict=True))


def load_targets(
    context: StepContext, source: str, planning: Planning | None = None
) -> list[ProductTargets]:
    """The products that have any target."""
    planning = planning or planning_of(context)
    if not any(plans for (its, _), plans in planning.plans.items() if its == source):
        return []
    sql = with_relations(query("targets/products"), context.as_of)
    return [
        _product(row, dict(sorted(plans.items())), planning.lives.get((source, row["product"])))
        for row in fetch_rows(context.tx.con, sql, {"source": source})
        if (plans := planning.plans.get((source, row["product"])))
    ]


def replay_of(
    context: StepContext, source: str, product: ProductTargets
) -> Replay | Obstacle | None:
    """Made once for a run's forecast and its backtest. None without a history."""
    if (history := product.history) is None:
        return None
    name = ("target replay", source, product.product)
    replay: Replay | Obstacle = context.memo.get(
        name, fingerprint(product.as_replayed()), lambda: replay_targets(history)
    )
    return replay


def _product(row: Row, plans: dict[str, Plan], lives: Lives | None) -> ProductTargets:
    if lives is None or row["whole_from"] is None:
        return ProductTargets(row["product"], row["known_until"], plans)
    places = {name: place for place, name in enumerate(plans)}
    renumbered = np.array([places.get(name, -1) for name in lives.names], np.int64)
    item, target, entered, left, ends_closed, next_closed = lives.stays.T
    stays = Stays(item, renumbered[target], entered, left, ends_closed.astype(bool), next_closed)
    stays = stays.take(stays.target >= 0)
    first_item, whole_from = week_of(row["first_opened_at"]), week_of(row["whole_from"])
    is_from_the_start = whole_from <= first_item
    history = TargetHistory(
        Stays(
            *(stays.item, stays.target, _weeks(stays.entered), _weeks(stays.left)),
            *(stays.ends_closed, _weeks(stays.next_closed)),
        ),
        is_numbered=np.array([is_numbered(name) for name in plans]),
        shipped=np.array(
            [week_of(plan.released_on) if plan.released_on else NEVER for plan in plans.values()]
        ),
        first_item=first_item,
        whole_from=first_item if is_from_the_start else whole_from + 1,
        end=week_of(row["known_until"]),
    )
    since = datetime.min if is_from_the_start else row["whole_from"]
    return ProductTargets(row["product"], row["known_until"], plans, since, stays, history)


def _weeks(times: Ints) -> Ints:
    return np.where(times == NOT_YET, NEVER, (times // _DAY + EPOCH.toordinal() - 1) // 7)

from datetime import datetime

from faultcast.demo.planning import with_plans, with_titles
from faultcast.demo.project import Product, simulate
from faultcast.demo.shipping import planned_releases, with_releases

NOW = datetime(2025, 6, 4)
PRODUCT = Product("Widget", 3, 26, 300, newest_age_weeks=4)


def test_plans_add_a_history_that_leads_to_each_milestone_and_change_no_outcome():
    before = with_releases(simulate([PRODUCT], NOW), [PRODUCT], NOW)
    days = planned_releases(PRODUCT, NOW.date())
    after = with_titles(with_plans(before, {"Widget": days}, NOW))
    postponed = 0
    for old, new in zip(before, after, strict=True):
        assert (new.resolution, new.last_resolved_at) == (old.resolution, old.last_resolved_at)
        assert old.milestone in ("---", new.milestone)
        moves = [change for change in new.history if change.field == "target_milestone"]
        assert ["---", *(m.added for m in moves)] == [*(m.removed for m in moves), new.milestone]
        assert all(new.opened_at <= move.when <= new.changed_at <= NOW for move in moves)
        postponed += len(moves) > 2
    assert postponed > 10
    planned = [bug for bug in after if not bug.resolution and bug.milestones]
    forgotten = [bug for bug in planned if days[bug.milestone] <= NOW.date()]
    assert 0 < len(forgotten) < len(planned) / 2  # they stay in a milestone that has shipped
    assert {"critical", "enhancement"} <= {bug.severity for bug in planned}
    assert len({bug.summary for bug in after}) > 100

select source, product, release, model, week, remaining_total_days, cpi, eac, etc, status, reason
from evm_metrics
where {page}
-- A chart needs the first weeks, and about 50 of the rest.
qualify coalesce(week, 0) <= 8
    or week % (1 + max(week) over (partition by source, product, release) // 50) = 0
order by model, week

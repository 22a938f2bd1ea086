select source, product, target, week_start, open_items, closed, moved_out
from weekly_targets
where {page}
order by week_start

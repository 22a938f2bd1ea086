-- Inputs: release_weeks, opened_by_week.
select
    source, product, release, week_start, week,
    coalesce(faults, 0) as faults,
    coalesce(severe_faults, 0) as severe_faults,
    is_complete
from release_weeks
left join opened_by_week using (source, product, release, week_start)
order by source, product, release, week_start

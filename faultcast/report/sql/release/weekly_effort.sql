select source, product, release, week_start, reporter_effort_days, total_effort_days
from weekly_effort
join releases using (source, product, release)
where {page}
    and week > 0 and is_complete and (is_live or week_start <= last_fault_on)
order by week_start

select source, product, week_start, open_faults
from weekly_backlogs
where {page}
    and line is null
order by week_start

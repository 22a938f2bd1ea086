select source, product, release, week, week_start, weekly_faults.faults, is_complete
from weekly_faults
join releases using (source, product, release)
where {page}
    and week > -13 and (is_live or week_start <= last_fault_on)
order by week

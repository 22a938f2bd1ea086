select {key}, week, week_start, weeks.faults, is_complete
from {weekly_faults} as weeks
join {subjects} using ({key})
where {page}
    and week > -13 and (is_live or week_start <= last_fault_on)
order by week

select {key}, week_start, open_faults
from {weekly_backlogs}
where {page}
order by week_start

select source, product, line, week, week_start, weekly_line_faults.faults, is_complete
from weekly_line_faults
join lines using (source, product, line)
where {page}
    and week > -13 and (is_live or week_start <= last_fault_on)
order by week

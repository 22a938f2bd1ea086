select source, product, line, week,
    sum(weekly_line_faults.faults) over (partition by source, product, line order by week)
        as faults_so_far
from weekly_line_faults
join lines using (source, product, line)
where {page}
    and status = 'ok' and is_complete and week between 1 and 104
    and (is_live or week_start <= last_fault_on)
order by line, week

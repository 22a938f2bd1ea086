select source, product, release, week,
    sum(weekly_faults.faults) over (partition by source, product, release order by week)
        as faults_so_far
from weekly_faults
join releases using (source, product, release)
where {page}
    and status = 'ok' and is_complete and week between 1 and 104
    and (is_live or week_start <= last_fault_on)
order by release, week

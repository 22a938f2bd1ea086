select source, product, line, stage, stage_basis, is_live, released_on, newest_release, faults,
    last_fault_on, open_faults, open_severe_faults
from lines
left join backlogs using (source, product, line)
where {page}
order by line_order desc

-- The first of the open faults, and of the other open items.
select source, product, target, bug_id, bug_key, severity, is_severe, is_fault_type,
    opened_at::date as opened_on, title, url, null as fix_versions,
    open_faults as faults, open_severe_faults as severe_faults
from {planned_items}
join (
    select source, product, target, open_faults, open_severe_faults from targets
) using (source, product, target)
where {page} and counts_as_open
qualify row_number() over (
    partition by source, product, target, is_fault_type order by {bug_order}
) <= {most_listed}
order by {bug_order}

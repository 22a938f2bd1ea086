-- The first of the open faults, where it is known how many there are.
select {key}, bug_id, bug_key, severity, is_severe, opened_at::date as opened_on, title, url,
    null as fix_versions, open_faults as faults, open_severe_faults as severe_faults
from {bug_states}
join (select {key}, open_faults, open_severe_faults from {backlogs}) using ({key})
where {page} and is_fault_type and counts_as_open and open_faults is not null
qualify row_number() over (partition by {key} order by {bug_order}) <= {most_listed}
order by {bug_order}

-- What is open in each target of $source that has anything open, and when a bug of it was last
-- opened or closed. Where bugs have no state, nothing is known to be open.
select product, target,
    count(*) filter (counts_as_open) as open_items,
    count(*) filter (counts_as_open and is_fault_type) as open_faults,
    count(*) filter (counts_as_open and is_fault_type and is_severe) as open_severe_faults,
    count(*) filter (counts_as_open and is_fault_type and is_severe is null) as open_unrated_faults,
    list(coalesce(bug_key, bug_id) order by opened_at, bug_id)
        filter (counts_as_open and is_fault_type and is_severe) as severe_bugs,
    max(greatest(opened_at, if($as_of::timestamp is null, resolved_at, null))) as last_active_at
from {planned_items}
where source = $source
group by all
having bool_or(counts_as_open and is_open is not null)
order by all

-- The bugs of $source that count in a backlog, and when each was closed.
select
    product, release, line, opened_at, is_severe, is_open, is_migrated, closed_at, counts_as_open,
    resolved_at is not null or ($use_changed_time and changed_at is not null) as is_timed
from {bug_states}
where source = $source and is_fault_type

-- What was opened in each week of each unit. Inputs: opened_by_week, unit_releases.
select
    source, product, unit, week_start,
    sum(bugs)::integer as bugs,
    sum(faults)::integer as faults,
    sum(severe_faults)::integer as severe_faults,
    sum(migrated_faults)::integer as migrated_faults,
    sum(resolved_faults)::integer as resolved_faults,
    sum(timed_faults)::integer as timed_faults,
    max(last_fault_at) as last_fault_at
from opened_by_week
join unit_releases using (source, product, release)
group by all

-- What was opened in each week of each release, before $as_of. Empty weeks have no row.
-- A migrated fault's week is not known, so it is counted apart from the week's own.
with known_bugs as (
    select *,
        is_fault and not is_migrated as is_dated_fault,
        coalesce(resolved_at >= $as_of::timestamp, false) as is_resolved_later
    from bugs
    where opened_at < coalesce($as_of::timestamp, 'infinity')
)

select
    source, product, release,
    date_trunc('week', opened_at)::date as week_start,
    count(*) as bugs,
    count(*) filter (is_dated_fault) as faults,
    sum(is_severe::integer) filter (is_dated_fault) as severe_faults,
    count(*) filter (not is_migrated) as dated_bugs,
    count(*) filter (is_fault_type and not is_migrated) as typed_faults,
    count(is_severe) filter (is_fault_type and not is_migrated) as rated_faults,
    count(*) filter (is_fault and is_migrated) as migrated_faults,
    count(*) filter (is_fault and not is_open and not is_resolved_later)
        as resolved_faults,
    count(resolved_at) filter (is_fault and not is_resolved_later) as timed_faults,
    max(opened_at) filter (is_dated_fault) as last_fault_at
from known_bugs
group by all

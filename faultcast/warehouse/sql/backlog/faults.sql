-- The bugs of $source that count in a backlog, opened before $as_of, and when each was closed.
-- A closed bug without a resolved time was closed by its last change at the latest.
select
    product, release, line, opened_at, is_severe, is_open, is_migrated,
    case
        when coalesce(is_open, false) then null
        when is_open is null then resolved_at
        else coalesce(resolved_at, changed_at)
    end as closed_at,
    resolved_at is not null or ($use_changed_time and changed_at is not null) as is_timed
from bugs
join releases using (source, product, release)
where source = $source and is_fault_type and opened_at < coalesce($as_of::timestamp, 'infinity')

-- The changes that trackers and files gave, each once, under the bug as it is now. Input: homes.
with given as (
    select homes.source, homes.product, homes.bug_id, changed_at, field, removed, added, occurrence,
        if(loaded_from is null, 'tracker', 'file') as basis, min(sequence) as sequence
    from raw_changes raw
    join homes on raw.source = homes.source and raw.bug_id = homes.name
        and raw.product is not distinct from homes.filed_under
    group by all
),

-- A file may have other words or coarser times, so it speaks only for what the tracker left out.
pulled as (
    select source, product, bug_id,
        date_trunc('minute', min(changed_at)) as first_pulled, max(changed_at) as last_pulled
    from given where basis = 'tracker' group by all
)

select given.* exclude (occurrence)
from given left join pulled using (source, product, bug_id)
where basis = 'tracker' or coalesce(changed_at not between first_pulled and last_pulled, true)

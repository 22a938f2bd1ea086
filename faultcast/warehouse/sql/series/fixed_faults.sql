-- The faults that were fixed before $as_of, and say in which versions. Windows have no versions.
-- A fix with no time might have come later, so it counts only where there is no $as_of.
select source, product, bug_id, is_severe, affects_versions, fix_versions
from bugs
anti join release_windows using (source, product)
where is_fault and is_fixed and fix_versions is not null
    and ($as_of::timestamp is null or greatest(opened_at, resolved_at) < $as_of::timestamp)
    and ($as_of::timestamp is null or resolved_at is not null)

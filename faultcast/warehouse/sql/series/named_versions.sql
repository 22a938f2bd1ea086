-- The versions that each bug names, as they stood before $as_of. Windows have no versions.
-- A fix with no time might have come later, so it counts only where there is no $as_of.
select source, product, is_fault, is_severe,
    if(is_migrated, null, affects_versions) as affects_versions,
    if(
        is_fixed and ($as_of::timestamp is null or resolved_at < $as_of::timestamp),
        fix_versions,
        null
    ) as fix_versions,
    opened_at::date as opened_on,
    coalesce(resolved_at, opened_at)::date as fixed_on
from bugs
anti join release_windows using (source, product)
where opened_at < coalesce($as_of::timestamp, 'infinity')

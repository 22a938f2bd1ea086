-- Each release that a bug names, with the day of the report or of the fix, before $as_of.
-- A fix with no time might have come later, so it counts only where there is no $as_of.
-- Inputs: bugs, bug_versions, version_releases.
select source, product, bug_id, version_releases.release, relation, is_fault, is_severe,
    if(relation = 'fixed_in', coalesce(resolved_at, opened_at), opened_at)::date as day
from bug_versions
join version_releases using (source, version)
join bugs using (source, product, bug_id)
where opened_at < coalesce($as_of::timestamp, 'infinity')
    and case relation
        when 'affects' then not is_migrated
        else is_fixed and ($as_of::timestamp is null or resolved_at < $as_of::timestamp)
    end

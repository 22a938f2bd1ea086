-- The faults that missing_fixes.sql counts. Inputs: compared_fixes, fixed_faults.
with lacking as (
    select source, product, line, fix_versions, list(unit order by unit) as releases
    from compared_fixes
    where is_missing and is_listed
    group by all
)

select source, product, line, bug_id, releases
from fixed_faults
join lacking using (source, product, fix_versions)
order by all

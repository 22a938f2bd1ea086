-- The fixes that went into each version of $source, by week, with the version as the tracker has it.
select product, bug_versions.version,
    (resolved_at::date - date '0001-01-01') // 7 as week,
    count(*) as fixes
from bug_versions
join bugs using (source, product, bug_id)
where source = $source and relation = 'fixed_in' and is_fixed and not is_migrated
    and resolved_at >= opened_at
    and resolved_at < (
        select date_trunc('week', max(known_until)) from releases where source = $source
    )
group by all
order by all

-- The reports against each release and the fixes that went into it, as maps from the number of a
-- week to a count. Inputs: named_versions, version_releases.
with mentions as (
    select source, product, unnest(affects_versions) as version, true as is_report,
        opened_on as day, fix_versions
    from named_versions
    union all
    select source, product, unnest(fix_versions), false, fixed_on, null
    from named_versions
),

in_weeks as (
    select *, (day - date '0001-01-01') // 7 as week
    from mentions
    join version_releases using (source, product, version)
)

select source, product, release,
    min(day) as first_named_on,
    histogram(week) filter (is_report) as reports,
    histogram(week) filter (not is_report) as fixes,
    count(*) filter (list_contains(fix_versions, version)) as fixed_in_itself,
    count(*) filter (not list_contains(fix_versions, version)) as fixed_elsewhere
from in_weeks
group by all
order by source, product, release

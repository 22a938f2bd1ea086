-- The reports against each release and the fixes that went into it, as maps from the number of a
-- week to a count. Input: named_releases.
with fixed_in as (
    select source, product, bug_id, list(release) as releases
    from named_releases
    where relation = 'fixed_in'
    group by all
),

named as (
    select *, (day - date '0001-01-01') // 7 as week
    from named_releases
    left join fixed_in using (source, product, bug_id)
)

select source, product, release,
    min(day) as first_named_on,
    histogram(week) filter (relation = 'affects') as reports,
    histogram(week) filter (relation = 'fixed_in') as fixes,
    count(*) filter (relation = 'affects' and list_contains(releases, release)) as fixed_in_itself,
    count(*) filter (relation = 'affects' and not list_contains(releases, release))
        as fixed_elsewhere
from named
group by all
order by source, product, release

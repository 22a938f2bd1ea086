-- The reports against each release and the fixes that went into it, by week. Input: named_releases.
select source, product, release,
    date_trunc('week', day)::date as week_start,
    count(*) filter (relation = 'affects') as reports,
    count(*) filter (relation = 'fixed_in') as fixes
from named_releases
group by all
order by all

-- The calendar of each release: every week that is known, or that holds a bug all the same.
-- Inputs: releases, opened_by_week, known_spans.
with beginnings as (
    select source, product, release,
        date_trunc('week', started_on)::date as first_week,
        least(date_trunc('week', started_on)::date, min(week_start) filter (opened.faults > 0))
            as earliest_week
    from releases
    left join opened_by_week as opened using (source, product, release)
    group by source, product, release, started_on
),

known_weeks as (
    select source, product, release, known_from, known_until,
        unnest(range(
            date_trunc('week', greatest(known_from, earliest_week)), known_until, interval 7 days
        )) as week_start
    from known_spans
    join beginnings using (source, product, release)
),

all_weeks as (
    select source, product, release, week_start::date as week_start,
        known_from <= week_start and week_start + interval 7 days <= known_until as is_complete
    from known_weeks
    union all
    select source, product, release, week_start, false
    from opened_by_week
    where faults > 0
)

select source, product, release, week_start,
    (week_start - first_week) // 7 + 1 as week,
    bool_or(is_complete) as is_complete
from all_weeks
join beginnings using (source, product, release)
group by all

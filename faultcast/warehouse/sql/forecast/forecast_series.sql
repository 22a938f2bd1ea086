-- The whole weeks of $source in which anything happened. Input: forecast_releases.
-- A rolling line is forecast even if its past has a gap, and so is read from the last gap on.
with rolling_weeks as (
    select number, week_start,
        lag(week_start) over (partition by number order by week_start) as week_before
    from weekly_faults
    join forecast_releases using (source, product, release)
    where source = $source and is_rolling and is_complete and week_start < known_until
),

gaps as (
    select number, max(week_start) as known_from
    from rolling_weeks
    where week_start - week_before > 7
    group by all
),

weeks as (
    select product, release, week_start, faults, severe_faults, 0 as effort_days
    from weekly_faults
    where source = $source and is_complete and faults > 0
    union all
    select product, release, week_start, 0, 0, total_effort_days
    from weekly_effort
    where source = $source and is_complete and total_effort_days > 0
)

select number, (week_start - date '0001-01-01') // 7 as week, faults, severe_faults, effort_days
from weeks
join forecast_releases using (product, release)
left join gaps using (number)
where coalesce(week_start >= known_from, true)

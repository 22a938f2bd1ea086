-- The whole weeks of $source in which anything happened. Input: forecast_{unit}s.
-- The names in braces are those of the releases' tables, or of the lines'.
-- A rolling line is forecast even if its past has a gap, and so is read from the last gap on.
with rolling_weeks as (
    select number, week_start,
        lag(week_start) over (partition by number order by week_start) as week_before
    from {faults}
    join forecast_{unit}s using (source, product, {unit})
    where source = $source and is_rolling and is_complete and week_start < known_until
),

gaps as (
    select number, max(week_start) as known_from
    from rolling_weeks
    where week_start - week_before > 7
    group by all
),

weeks as (
    select product, {unit}, week_start, faults, severe_faults, 0 as effort_days
    from {faults}
    where source = $source and is_complete and faults > 0
    union all
    select product, {unit}, week_start, 0, 0, coalesce(total_effort_days, reporter_effort_days)
    from {effort}
    where source = $source and is_complete
        and coalesce(total_effort_days, reporter_effort_days) > 0
)

select number, (week_start - date '0001-01-01') // 7 as week, faults, severe_faults, effort_days
from weeks
join forecast_{unit}s using (product, {unit})
left join gaps using (number)
where coalesce(week_start >= known_from, true)

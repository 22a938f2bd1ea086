-- The whole weeks of $source in which anything happened. Input: forecast_subjects.
-- Rows with a `last_origin` are of bugs that counted as faults up to then, and were withdrawn.
with units as (
    select number, product, {unit} as unit, is_rolling, effort_basis, known_at, known_until
    from forecast_subjects
),

faults as (
    select number, is_rolling, known_until, week_start, faults, severe_faults, is_missing
    from {weekly_faults} weekly
    join units on units.product = weekly.product and units.unit = weekly.{unit}
    where source = $source and (is_complete or is_missing)
),

effort as (
    select number, week_start, coalesce(total_effort_days, reporter_effort_days) as effort_days
    from {weekly_effort} weekly
    join units on units.product = weekly.product and units.unit = weekly.{unit}
    where source = $source and is_complete
),

-- A rolling line is forecast even if some of its past was never pulled, and is read from there on.
gaps as (
    select number, max(week_start) as known_from
    from (
        from faults
        where is_rolling and week_start < known_until
        qualify week_start - lag(week_start) over (partition by number order by week_start) > 7
    )
    group by all
),

reports as (
    select number, units.effort_basis, bug_id, reporter, is_fault, is_severe,
        opened_at::date as day,
        date_trunc('week', opened_at)::date as week_start,
        case
            when is_fault or not is_fault_type or resolved_at is null or $fixed_only then null
            when resolved_at >= known_at then units.known_until
            -- One that was withdrawn since the latest origin is known by now to be no fault.
            else least(date_trunc('week', resolved_at)::date, units.known_until - 7)
        end as last_origin
    from bugs
    join releases using (source, product, release)
    join units on units.product = releases.product and units.unit = releases.{unit}
    where source = $source and not is_migrated and opened_at < units.known_until
),

-- As in the weekly effort: a person's day counts once, and a bug without a person is a day.
withdrawn_days as (
    select number, week_start, max(last_origin) as last_origin
    from reports
    where effort_basis = 'assumed'
    group by number, week_start, day, reporter, if(reporter is null, bug_id, null)
    having not bool_or(is_fault)
),

entries as (
    select number, week_start, faults, severe_faults from faults
    where faults > 0 and not is_missing
    union all by name
    select number, week_start, 1 as missing from faults where is_missing
    union all by name
    select number, week_start, effort_days from effort where effort_days > 0
    union all by name
    select number, week_start, count(*) as reports from reports group by all
    union all by name
    select number, week_start, last_origin,
        count(*) as faults, count(*) filter (is_severe) as severe_faults
    from reports where last_origin > week_start group by all
    union all by name
    select number, week_start, last_origin, $reporter_weight * count(*) as effort_days
    from withdrawn_days where last_origin > week_start group by number, week_start, last_origin
)

select number,
    (week_start - date '0001-01-01') // 7 as week,
    coalesce((last_origin - date '0001-01-01') // 7, 0) as last_origin,
    coalesce(columns('^(faults|severe_faults|effort_days|reports|missing)$'), 0)::double
from entries
left join gaps using (number)
where coalesce(week_start >= known_from, true)
order by all

-- Inputs: bugs, unit_releases, numbered_units, unit_weeks, product_effort.
with faults as not materialized (
    select *,
        coalesce(resolved_at, if($use_changed_time and not is_open, changed_at, null))
            as done_at
    from bugs
    join (from unit_releases join numbered_units using (source, product, unit))
        using (source, product, release)
    where is_fault and opened_at < coalesce($as_of::timestamp, 'infinity')
),

-- Where there is no person to count, each fault is a day of its own.
reporter_days as (
    select number, opened_at::date as day, reporter, if(reporter is null, count(*), 1) as days
    from faults
    where not is_migrated
    group by number, day, reporter
),

assignee_days as (
    select number, done_at::date as day, if(is_assigned, assignee, null) as person,
        if(person is null, count(*), 1) as days,
        sum(logged_hours) filter (logged_hours > 0) as logged_hours,
        count(*) filter (coalesce(logged_hours, 0) <= 0) as faults_without_hours
    from faults
    where done_at < coalesce($as_of::timestamp, 'infinity')
    group by number, day, person
),

reported as (
    select number, date_trunc('week', day)::date as week_start, sum(days)::integer as days
    from reporter_days
    group by all
),

resolved as (
    select number, date_trunc('week', day)::date as week_start, sum(days)::integer as days,
        sum(logged_hours) as logged_hours,
        sum(faults_without_hours) as faults_without_hours
    from assignee_days
    group by all
)

select
    source, product, unit, week_start,
    (week_start - first_week) // 7 + 1 as week,
    coalesce(reported.days, 0) as reporter_days,
    if(has_resolved_times, coalesce(resolved.days, 0), null) as assignee_days,
    $reporter_weight * reporter_days as reporter_effort_days,
    case numbered_units.effort_basis
        when 'logged' then
            (coalesce(logged_hours, 0) + coalesce(faults_without_hours, 0) * mean_hours)
            / $hours_per_day
        else $reporter_weight * reporter_days + $assignee_weight * assignee_days
    end as total_effort_days,
    is_complete,
    logged_hours,
    numbered_units.effort_basis
from unit_weeks
left join reported using (number, week_start)
left join resolved using (number, week_start)
join numbered_units using (number)
join product_effort using (source, product)
order by number, week_start

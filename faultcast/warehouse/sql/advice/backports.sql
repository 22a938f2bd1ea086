-- The weekly work on backports to each line of $source. A fix that went into several lines is work
-- for each of them. The line that its fault was reported against has that in its own effort.
-- Inputs: forecast_subjects, fix_lines.
with fixed as (
    select product, bug_id, release, resolved_at, if(is_assigned, assignee, null) as person,
        if(logged_hours > 0, logged_hours, null) as hours
    from bugs
    where source = $source and is_fault and is_fixed and not is_migrated
        and resolved_at >= opened_at and len(fix_versions) > 1
),

-- A backport often gets its fix version long after the bug was resolved. Only a history tells.
named as (
    select product, bug_id, added as version, max(changed_at) as named_at
    from bug_changes
    where source = $source and field = 'target'
    group by all
),

-- A line counts from its first report, since a replay of an earlier day would not know of it.
arrivals as (
    select product, bug_id, number, min(greatest(resolved_at, named_at))::date as day
    from (from bug_versions where source = $source and relation = 'fixed_in')
    join fixed using (product, bug_id)
    join fix_lines using (product, version)
    left join named using (product, bug_id, version)
    where greatest(resolved_at, named_at) >= first_week
    group by all
),

-- A fix is a backport from the day on which a second line has it.
backports as (
    select product, bug_id, number, greatest(day, days[2]) as day,
        len(list_filter(days, lambda other: other <= greatest(day, days[2]))) as sharing_lines
    from (select *, list_sort(list(day) over (partition by product, bug_id)) as days from arrivals)
    where len(days) > 1
),

usual_hours as (
    select number, avg(logged_hours) as hours
    from bugs
    join forecast_subjects using (source, product)
    where effort_basis = 'logged' and is_fault and logged_hours > 0 and resolved_at < known_until
    group by all
),

-- As in the weekly effort: a person's day counts once, and a fix without a person is a day.
days as (
    select backports.number, day, count(*) as fixes,
        if(
            effort_basis = 'logged',
            sum(coalesce(fixed.hours, usual_hours.hours) / sharing_lines) / $hours_per_day,
            $assignee_weight * if(person is null, count(*), 1)
        ) as effort_days
    from backports
    join fixed using (product, bug_id)
    left join (select product, release, line as own_line from releases where source = $source)
        using (product, release)
    join forecast_subjects using (number)
    left join usual_hours using (number)
    where line is distinct from own_line and day < known_until
    group by backports.number, day, person, effort_basis
)

select number, date_trunc('week', day)::date as week_start, sum(fixes)::integer as fixes,
    round(coalesce(sum(effort_days), 0), 9)::double as effort_days
from days
group by all
order by all

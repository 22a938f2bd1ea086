-- What the component weights learn from, by release of release_spans, component and fitted week.
with faults as not materialized (
    select number, coalesce(component, 'unspecified') as component,
        (opened_at::date - first_week) // 7 + 1 as week,
        is_severe, lower(os) as os, reporter, if(is_assigned, assignee, null) as repairer
    from bugs
    join release_spans using (source, product, release)
    where is_fault and not is_migrated
        and opened_at >= first_week and opened_at < first_week + 7 * weeks::integer
),

commonest_os as (
    select number, arg_min(os, (-faults, os)) as watched_os
    from (select number, os, count(*) as faults from faults group by all)
    where os not in ('all', 'other', 'unspecified')
    group by all
),

counts as (
    select number, component, week,
        count(*) as faults,
        count(*) filter (is_severe) as severe_faults,
        count(*) filter (os = coalesce(lower($os::varchar), watched_os)) as os_faults
    from faults
    left join commonest_os using (number)
    group by all
),

new_reporters as (
    select number, component, week, count(reporter) as new_reporters
    from (select number, component, reporter, min(week) as week from faults group by all)
    group by all
),

new_repairers as (
    select number, component, week, count(repairer) as new_repairers
    from (select number, component, repairer, min(week) as week from faults group by all)
    group by all
),

first_seen as (
    select source, product, component, min(week_start) as first_seen
    from weekly_component_faults
    group by all
),

ranked as (
    select number, component, first_seen >= first_week as is_new,
        row_number() over (partition by number order by faults desc, component) - 1 as rank
    from (select number, component, sum(faults) as faults from counts group by all)
    join release_spans using (number)
    join first_seen using (source, product, component)
)

select number, rank, component, is_new, week, faults, severe_faults, os_faults,
    coalesce(new_reporters, 0) as new_reporters,
    coalesce(new_repairers, 0) as new_repairers
from counts
join ranked using (number, component)
left join new_reporters using (number, component, week)
left join new_repairers using (number, component, week)
order by number, rank, week

-- Inputs: bugs, releases, release_weeks.
-- Where there is no person to count, the fault stands for one, so that it is a day of its own.
with reporter_days as (
    select distinct source, product, release, opened_at::date as day,
        reporter, if(reporter is null, bug_id, null) as fault
    from bugs
    where is_fault and opened_at < coalesce($as_of::timestamp, 'infinity')
),

resolutions as (
    select *,
        coalesce(resolved_at, if($use_changed_time and resolution is not null, changed_at, null))
            as done_at
    from bugs
    where is_fault
),

assignee_days as (
    select distinct source, product, release, done_at::date as day,
        assignee, if(is_assigned, null, bug_id) as fault
    from resolutions
    where done_at is not null
        and greatest(opened_at, done_at) < coalesce($as_of::timestamp, 'infinity')
),

reported as (
    select source, product, release, date_trunc('week', day)::date as week_start, count(*) as days
    from reporter_days
    group by all
),

resolved as (
    select source, product, release, date_trunc('week', day)::date as week_start, count(*) as days
    from assignee_days
    group by all
),

counted as (
    select source, product, release, week_start, week, is_complete,
        coalesce(reported.days, 0) as reporter_days,
        if(has_resolved_times, coalesce(resolved.days, 0), null) as assignee_days
    from release_weeks
    join releases using (source, product, release)
    left join reported using (source, product, release, week_start)
    left join resolved using (source, product, release, week_start)
)

select
    source, product, release, week_start, week, reporter_days, assignee_days,
    $reporter_weight * reporter_days as reporter_effort_days,
    $reporter_weight * reporter_days + $assignee_weight * assignee_days as total_effort_days,
    is_complete
from counted
order by source, product, release, week_start

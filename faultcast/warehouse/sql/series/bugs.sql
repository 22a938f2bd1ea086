-- Inputs: bug_words, judgements, data_warnings, and the configuration as source_rules,
-- label_releases, release_windows and placeholder_assignees.
with labelled as (
    select bug_words.* replace (
            -- An export without ids has its rows for them, and those lead nowhere.
            if(
                bug_url is null or bug_id like 'row-%',
                url,
                replace(bug_url, '{id}', url_encode(coalesce(bug_key, bug_id)))
            ) as url
        ),
        case release_by when 'version' then version when 'milestone' then milestone end as label,
        case
            when moved_to is not null then 'moved to another product'
            when not (is_visible or $count_hidden) then 'hidden'
        end as absence
    from bug_words
    left join source_rules using (source)
),

migration_days as (
    select distinct source, product,
        unnest(generate_series(first_day, last_day, interval 1 day))::date as day
    from data_warnings
    where is_left_out and kind = 'migration'
),

in_releases as (
    select labelled.*,
        coalesce(
            if(
                windows is null,
                label_releases.release,
                list_filter(windows, lambda w: w.started_on <= opened_at)[-1].release
            ),
            'unspecified'
        ) as release
    from labelled
    left join label_releases using (source, product, label)
    left join release_windows using (source, product)
)

select
    bug.source, bug.product, release, bug_id, component, version, milestone,
    coalesce(severity, priority) as severity,
    judged.bug_type, os, status, judged.resolution, duplicate_of, reporter, bug.assignee,
    opened_at, changed_at,
    -- Some trackers keep the time of the last closing when a bug is reopened.
    if(is_open, null, resolved_at) as resolved_at,
    absence is null and judged.not_fault_reason is null as is_fault,
    absence is null and judged.is_fault_type as is_fault_type,
    coalesce(absence, judged.not_fault_reason) as not_fault_reason,
    is_severe, is_fixed, is_open,
    bug.assignee is not null and placeholder_assignees.assignee is null as is_assigned,
    migration.day is not null as is_migrated,
    is_visible, moved_to, bug_key, priority, labels, logged_hours, title, url,
    list_sort(list_distinct(affects_versions)) as affects_versions,
    -- Where a tracker has no fix versions, a fixed bug's milestone is the version that has its fix.
    -- An open bug's fix versions are what it is planned for, as are its sprint and target versions.
    list_sort(list_distinct(
        if(
            is_open and planned_for is not null,
            list_concat(coalesce(fix_versions, milestones), planned_for),
            coalesce(fix_versions, if(is_fixed, milestones, null))
        )
    )) as fix_versions
from in_releases bug
join judgements judged
    on bug.source = judged.source and bug.product = judged.product
    and bug.words is not distinct from judged.words
left join placeholder_assignees on bug.assignee = placeholder_assignees.assignee
left join migration_days migration
    on bug.source = migration.source and bug.product = migration.product
    and opened_at::date = migration.day

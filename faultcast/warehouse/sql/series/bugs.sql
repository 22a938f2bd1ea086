-- Inputs: latest_bugs, and the configuration as source_rules, label_releases, release_windows
-- and placeholder_assignees.
with speaking_tasks as (
    select source, product, bug_id,
        arg_min(task, (not is_visible, task_rank, opened_at, task)) as task
    from latest_bugs
    where task <> ''
    group by all
    having count(*) > 1
),

one_per_product as (
    select latest_bugs.*
    from latest_bugs
    anti join speaking_tasks
        on latest_bugs.source = speaking_tasks.source
        and latest_bugs.product = speaking_tasks.product
        and latest_bugs.bug_id = speaking_tasks.bug_id
        and latest_bugs.task <> speaking_tasks.task
),

labelled as (
    select one_per_product.*,
        case release_by when 'version' then version when 'milestone' then milestone end as label
    from one_per_product
    left join source_rules using (source)
),

in_releases as (
    select labelled.*,
        coalesce(
            label_releases.release,
            list_filter(windows, lambda w: w.started_on <= opened_at)[-1].release,
            'unspecified'
        ) as release
    from labelled
    left join label_releases using (source, label)
    left join release_windows using (source, product)
)

select
    source, product, release, bug_id, component, version, milestone, severity, bug_type, os,
    status, resolution, duplicate_of, reporter, in_releases.assignee, opened_at, changed_at,
    resolved_at,
    moved_to is null
        and (is_visible or $count_hidden)
        and not list_contains($excluded_severities::varchar[], lower(coalesce(severity, '')))
        and not list_contains($excluded_severities::varchar[], lower(coalesce(bug_type, '')))
        and not list_contains($excluded_resolutions::varchar[], lower(coalesce(resolution, '')))
        and (
            not $fixed_only
            or list_contains($fixed_resolutions::varchar[], lower(coalesce(resolution, '')))
        ) as is_fault,
    list_contains($severe::varchar[], lower(coalesce(severity, ''))) as is_severe,
    in_releases.assignee is not null and placeholder_assignees.assignee is null as is_assigned,
    is_visible,
    moved_to
from in_releases
left join placeholder_assignees on in_releases.assignee = placeholder_assignees.assignee

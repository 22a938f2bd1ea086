-- The record that speaks for each bug in each product. Input: latest_bugs.
with speaking_tasks as (
    select source, product, bug_id,
        arg_min(task, (not is_visible, task_rank, opened_at, task)) as task
    from latest_bugs
    where task <> ''
    group by all
    having count(*) > 1
)

-- A record without the lists may come from an import that left "1.0, 1.1" in one piece.
select latest_bugs.* replace (
    if(affects_versions is null, split_part(version, ', ', 1), version) as version,
    if(fix_versions is null, split_part(milestone, ', ', 1), milestone) as milestone,
    coalesce(affects_versions, string_split(version, ', ')) as affects_versions
),
    string_split(milestone, ', ') as milestones
from latest_bugs
anti join speaking_tasks
    on latest_bugs.source = speaking_tasks.source
    and latest_bugs.product = speaking_tasks.product
    and latest_bugs.bug_id = speaking_tasks.bug_id
    and latest_bugs.task <> speaking_tasks.task
